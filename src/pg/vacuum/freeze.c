#include "postgres.h"

#include "access/heapam.h"
#include "commands/vacuum.h"

#include "pg/compat/server.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/block_write.h"
#include "pg/storage/crash_point.h"
#include "pg/storage/standby.h"
#include "pg/storage/table_lock.h"
#include "pg/vacuum/freeze.h"

bool row_is_settled(HeapTupleHeader row, TransactionId oldest_xmin) {
  return (row->t_infomask & HEAP_XMAX_INVALID) != 0 &&
         TransactionIdPrecedes(HeapTupleHeaderGetXmin(row), oldest_xmin);
}

/* The cleanup lock waits for thaws that have copied the origin as it was. */
static void freeze_head(Relation rel, Buffer buffer, TransactionId xmin) {
  Assert(has_vacuum_lock(rel) && TransactionIdIsNormal(xmin));
  standbys_require_newer_than(rel, xmin);
  LockBufferForCleanup(buffer);

  GenericXLogState* record = GenericXLogStart(rel);
  Page page = GenericXLogRegisterBuffer(record, buffer, GENERIC_XLOG_FULL_IMAGE);
  HeapTupleHeaderSetXminFrozen(&block_head_of(page)->origin.header);
  GenericXLogFinish(record);
  LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
  crash_point("block-frozen");
}

/* No index has entries for these rows: any that was built on them was rolled back with them. */
static void drop_block(Survey* survey, SurveyedBlock* block) {
  table_lock(survey->rel, TABLE_LOCK_NUMBERING, ExclusiveLock);
  map_replace_run(survey->rel, block->first_logical, block->logical_count,
                  entry_for_block(block->head), MAP_UNUSED);
  table_unlock(survey->rel, TABLE_LOCK_NUMBERING, ExclusiveLock);
  block_free(survey->rel, block->head, survey->free_pages);
  *block = (SurveyedBlock){.head = block->head};
}

double freeze_loaded_blocks(Survey* survey, TransactionId oldest_xmin) {
  double dropped_rows = 0;
  ListCell* cell;

  foreach (cell, survey->blocks) {
    SurveyedBlock* block = lfirst(cell);

    if (block->frozen || !block->sound) continue;
    maintenance_pause();

    Buffer buffer = ReadBuffer(survey->rel, block->head);
    LockBuffer(buffer, BUFFER_LOCK_SHARE);
    HeapTupleData origin = origin_tuple(survey->rel, buffer);
    HTSV_Result verdict = HeapTupleSatisfiesVacuum(&origin, oldest_xmin, buffer);
    TransactionId xmin = HeapTupleHeaderGetXmin(origin.t_data);
    LockBuffer(buffer, BUFFER_LOCK_UNLOCK);

    block->committed = verdict == HEAPTUPLE_LIVE;
    block->frozen = block->committed && TransactionIdPrecedes(xmin, oldest_xmin);
    if (block->frozen) freeze_head(survey->rel, buffer, xmin);
    ReleaseBuffer(buffer);

    if (verdict == HEAPTUPLE_DEAD) {
      dropped_rows += block->row_count;
      drop_block(survey, block);
    }
  }
  return dropped_rows;
}
