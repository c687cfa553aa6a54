#include "postgres.h"

#include "access/tableam.h"
#include "access/xlog.h"

#include "pg/compat/server.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/loose_write.h"
#include "pg/storage/meta.h"
#include "pg/storage/numbering.h"

/*
 * Adding rows changes no byte of an older row, so a difference replays safely even where a standby
 * has other hint bits; only the check of generic records would mind those. An empty page may never
 * have been logged, which leaves nothing to differ from.
 */
static int logging_of(Page page) {
  bool whole = PageGetMaxOffsetNumber(page) == 0 || wal_consistency_checking[RM_GENERIC_ID];

  return whole ? GENERIC_XLOG_FULL_IMAGE : 0;
}

static void place_row(Page page, BlockNumber physical, HeapTuple row, const BlockOrigin* origin) {
  OffsetNumber offset =
      PageAddItem(page, (Item)row->t_data, row->t_len, InvalidOffsetNumber, false, true);

  if (offset == InvalidOffsetNumber) elog(ERROR, "a row does not fit page %u", physical);

  HeapTupleHeader header = (HeapTupleHeader)PageGetItem(page, PageGetItemId(page, offset));
  origin_stamp_row(origin, header);
  ItemPointerSet(&header->t_ctid, physical, offset);
}

/* Returns the first row that did not fit the page. */
static uint32 fill_page(Relation rel, const RowBatch* batch, uint32 next, const BlockOrigin* origin,
                        int options) {
  Size reserve = RelationGetTargetPageFreeSpace(rel, HEAP_DEFAULT_FILLFACTOR);
  HeapTupleData row = row_batch_tuple(batch, next);
  Buffer no_bits = InvalidBuffer;
  Buffer buffer = heap_page_with_room(rel, row.t_len, options, &no_bits);
  BlockNumber physical = BufferGetBlockNumber(buffer);
  GenericXLogState* record = GenericXLogStart(rel);
  Page page = GenericXLogRegisterBuffer(record, buffer, logging_of(BufferGetPage(buffer)));

  Assert(!PageIsAllVisible(page) && !BufferIsValid(no_bits));
  do {
    place_row(page, physical, &row, origin);
    if (++next == batch->count) break;
    row = row_batch_tuple(batch, next);
  } while (PageGetHeapFreeSpace(page) >= MAXALIGN(row.t_len) + reserve);
  GenericXLogFinish(record);
  UnlockReleaseBuffer(buffer);
  numbering_of_heap_page(rel, physical);
  return next;
}

void loose_write_rows(Relation rel, const RowBatch* batch, const BlockOrigin* origin, int options) {
  Assert(no_page_is_locked());
  meta_ensure(rel);
  /* The origin freezes the rows. Told of that, the heap would pin its visibility map for them. */
  options &= ~TABLE_INSERT_FROZEN;
  for (uint32 next = 0; next < batch->count;) next = fill_page(rel, batch, next, origin, options);
}
