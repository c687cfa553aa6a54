/*
 * What the supported servers, 15 to 18, have renamed or given other arguments, under one name each.
 * Differences that take more than a line have files of their own in this folder. No other folder
 * tests the server's version.
 */
#ifndef AVQ_SERVER_H
#define AVQ_SERVER_H

#include "access/genam.h"
#include "access/heapam.h"
#include "access/heapam_xlog.h"
#include "access/hio.h"
#include "access/transam.h"
#include "commands/vacuum.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "postmaster/autovacuum.h"
#include "storage/bufmgr.h"
#include "storage/lock.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/tuplesort.h"

#if PG_VERSION_NUM < 150000 || PG_VERSION_NUM >= 190000
#error "avq_am needs PostgreSQL 15, 16, 17 or 18"
#endif

/* Version 16 renamed whatever names a relation's file, and aligns pages for direct I/O. */
#if PG_VERSION_NUM >= 160000
typedef RelFileLocator FileName;
typedef PGIOAlignedBlock DiskPage;

static inline FileName file_name_of(Relation rel) { return rel->rd_locator; }
static inline Oid file_number_of(Relation rel) { return rel->rd_locator.relNumber; }
static inline bool file_is_from_this_transaction(Relation rel) {
  return rel->rd_createSubid != InvalidSubTransactionId ||
         rel->rd_firstRelfilelocatorSubid != InvalidSubTransactionId;
}
#else
typedef RelFileNode FileName;
typedef PGAlignedBlock DiskPage;

static inline FileName file_name_of(Relation rel) { return rel->rd_node; }
static inline Oid file_number_of(Relation rel) { return rel->rd_node.relNode; }
static inline bool file_is_from_this_transaction(Relation rel) {
  return rel->rd_createSubid != InvalidSubTransactionId ||
         rel->rd_firstRelfilenodeSubid != InvalidSubTransactionId;
}
#endif

static inline bool file_names_equal(FileName left, FileName right) {
  return memcmp(&left, &right, sizeof(FileName)) == 0;
}

/* Whether the server would accept a page that was read from disk. Reports nothing. */
static inline bool page_passes_verification(Page page, BlockNumber physical) {
#if PG_VERSION_NUM >= 180000
  return PageIsVerified(page, physical, 0, NULL);
#else
  return PageIsVerifiedExtended(page, physical, 0);
#endif
}

/* A locked page with room for the row, as heap_insert would choose it. */
static inline Buffer heap_page_with_room(Relation rel, Size size, int options, Buffer* bits) {
#if PG_VERSION_NUM >= 160000
  return RelationGetBufferForTuple(rel, size, InvalidBuffer, options, NULL, bits, NULL, 1);
#else
  return RelationGetBufferForTuple(rel, size, InvalidBuffer, options, NULL, bits, NULL);
#endif
}

/* Raises `newest` to the transaction that removed the row, for a standby's conflicts. */
static inline void heap_note_remover(HeapTupleHeader row, TransactionId* newest) {
#if PG_VERSION_NUM >= 160000
  HeapTupleHeaderAdvanceConflictHorizon(row, newest);
#else
  HeapTupleHeaderAdvanceLatestRemovedXid(row, newest);
#endif
}

static inline bool lock_is_held(const LOCKTAG* tag, LOCKMODE mode) {
#if PG_VERSION_NUM >= 170000
  return LockHeldByMe(tag, mode, false);
#else
  return LockHeldByMe(tag, mode);
#endif
}

/* Version 17 dropped old_snapshot_threshold. */
static inline bool snapshots_can_be_too_old(void) {
#if PG_VERSION_NUM >= 170000
  return false;
#else
  return old_snapshot_threshold >= 0;
#endif
}

static inline void check_snapshot_age_on_page(Snapshot snapshot, Relation rel, Page page) {
#if PG_VERSION_NUM < 170000
  TestForOldSnapshot(snapshot, rel, page);
#endif
}

/* Whether the server has begun to warn of wraparound, after which it soon refuses new ids. */
static inline bool transaction_ids_are_scarce(void) {
  LWLockAcquire(XidGenLock, LW_SHARED);
#if PG_VERSION_NUM >= 170000
  TransactionId limit = TransamVariables->xidWarnLimit;
#else
  TransactionId limit = ShmemVariableCache->xidWarnLimit;
#endif
  LWLockRelease(XidGenLock);
  return TransactionIdFollowsOrEquals(ReadNextTransactionId(), limit);
}

static inline bool is_autovacuum_worker(void) {
#if PG_VERSION_NUM >= 170000
  return AmAutoVacuumWorkerProcess();
#else
  return IsAutoVacuumWorkerProcess();
#endif
}

/* Checks for interrupts, and sleeps if the cost delay says so. Version 18 accounts for the time. */
static inline void maintenance_pause(void) {
#if PG_VERSION_NUM >= 180000
  vacuum_delay_point(MyBEEntry != NULL &&
                     MyBEEntry->st_progress_command == PROGRESS_COMMAND_ANALYZE);
#else
  vacuum_delay_point();
#endif
}

/* A value that is passed by reference is the caller's copy. */
static inline bool sort_next_datum(Tuplesortstate* sort, Datum* value, bool* is_null) {
#if PG_VERSION_NUM >= 160000
  return tuplesort_getdatum(sort, true, true, value, is_null, NULL);
#else
  return tuplesort_getdatum(sort, true, value, is_null, NULL);
#endif
}

static inline IndexScanDesc index_scan_without_keys(Relation table, Relation index,
                                                    Snapshot snapshot) {
#if PG_VERSION_NUM >= 180000
  return index_beginscan(table, index, snapshot, NULL, 0, 0);
#else
  return index_beginscan(table, index, snapshot, 0, 0);
#endif
}

/* Version 18 also shows the count in EXPLAIN ANALYZE. */
static inline void count_index_search(IndexScanDesc scan) {
  pgstat_count_index_scan(scan->indexRelation);
#if PG_VERSION_NUM >= 180000
  if (scan->instrument != NULL) scan->instrument->nsearches++;
#endif
}

static inline void count_scanned_rows(Relation rel, int64 rows) {
  if (!pgstat_should_count_relation(rel)) return;
#if PG_VERSION_NUM >= 160000
  rel->pgstat_info->counts.tuples_returned += rows;
#else
  rel->pgstat_info->t_counts.t_tuples_returned += rows;
#endif
}

/* The columns whose change rules out a HOT update. They include every key. */
static inline Bitmapset* indexed_columns(Relation rel) {
#if PG_VERSION_NUM >= 160000
  return RelationGetIndexAttrBitmap(rel, INDEX_ATTR_BITMAP_HOT_BLOCKING);
#else
  return RelationGetIndexAttrBitmap(rel, INDEX_ATTR_BITMAP_ALL);
#endif
}

/* Such columns exist from 18 on. */
#define column_is_virtual(attribute) ((attribute)->attgenerated == 'v')

#endif
