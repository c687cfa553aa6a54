#include "postgres.h"

#include "access/heapam.h"
#include "access/heapam_xlog.h"
#include "access/nbtxlog.h"
#include "access/visibilitymap.h"
#include "access/xloginsert.h"
#include "catalog/pg_control.h"
#include "miscadmin.h"

#include "pg/compat/wal_records.h"

StaticAssertDecl(PG_MAJORVERSION_NUM <= 18, "check the layout of these records");

void wal_log_transaction_id(void) {
  char nothing = 0;

  XLogBeginInsert();
  XLogRegisterData(&nothing, sizeof(nothing));
  XLogInsert(RM_XLOG_ID, XLOG_NOOP);
}

/*
 * Of the server's records that raise a snapshot conflict, this is the one that touches no page. An
 * avq table is never a user_catalog_table, but the heap under an avq_btree may be.
 */
void wal_log_snapshot_conflict(Relation rel, FullTransactionId newest) {
#if PG_VERSION_NUM >= 160000
  xl_btree_reuse_page record = {.locator = rel->rd_locator,
                                .snapshotConflictHorizon = newest,
                                .isCatalogRel = RelationIsAccessibleInLogicalDecoding(rel)};
#else
  xl_btree_reuse_page record = {.node = rel->rd_node, .latestRemovedFullXid = newest};
#endif

  XLogBeginInsert();
  XLogRegisterData((char*)&record, SizeOfBtreeReusePage);
  XLogInsert(RM_BTREE_ID, XLOG_BTREE_REUSE_PAGE);
}

/*
 * The server's records that clear such bits all belong to a transaction, and a generic record needs
 * a page header that the server's checks of a heap's map trip over. The bits lie in what a standard
 * page has for a hole, so this image has none of them. Replay thus clears the other pages' too,
 * which is always safe, and saves 8 kB of WAL for each page.
 */
void wal_clear_heap_visibility(Relation heap, BlockNumber page, Buffer bits) {
  if (!visibilitymap_clear(heap, page, bits, VISIBILITYMAP_VALID_BITS) || !RelationNeedsWAL(heap))
    return;
  LockBuffer(bits, BUFFER_LOCK_EXCLUSIVE);
  START_CRIT_SECTION();
  MarkBufferDirty(bits);
  log_newpage_buffer(bits, true);
  END_CRIT_SECTION();
  LockBuffer(bits, BUFFER_LOCK_UNLOCK);
}

void wal_log_unused_items(Relation rel, Buffer buffer, OffsetNumber* offsets, int count) {
  Assert(CritSectionCount > 0);
#if PG_VERSION_NUM >= 170000
  log_heap_prune_and_freeze(rel, buffer, InvalidTransactionId, false, PRUNE_VACUUM_CLEANUP, NULL, 0,
                            NULL, 0, NULL, 0, offsets, count);
#else
  xl_heap_vacuum record = {.nunused = count};

  XLogBeginInsert();
  XLogRegisterData((char*)&record, SizeOfHeapVacuum);
  XLogRegisterBuffer(0, buffer, REGBUF_STANDARD);
  XLogRegisterBufData(0, (char*)offsets, count * (int)sizeof(OffsetNumber));

  XLogRecPtr end = XLogInsert(RM_HEAP2_ID, XLOG_HEAP2_VACUUM);
  PageSetLSN(BufferGetPage(buffer), end);
#endif
}

/* A generic record's data is a list of fragments, each followed by the bytes that go there. */
void wal_log_fragments(Buffer buffer, PageFragment* fragments, int count) {
  Page page = BufferGetPage(buffer);

  Assert(CritSectionCount > 0);
  XLogBeginInsert();
  XLogRegisterBuffer(0, buffer, REGBUF_STANDARD);
  for (int i = 0; i < count; i++) {
    XLogRegisterBufData(0, (char*)&fragments[i], sizeof(PageFragment));
    XLogRegisterBufData(0, page + fragments[i].offset, fragments[i].length);
  }

  XLogRecPtr end = XLogInsert(RM_GENERIC_ID, 0);
  PageSetLSN(page, end);
}
