#include "postgres.h"

#include "miscadmin.h"
#include "pgstat.h"
#include "storage/predicate.h"
#include "utils/snapmgr.h"

#include "pg/table/bulk.h"
#include "pg/table/scan.h"
#include "pg/table/statement.h"

static void restart(TableScan* scan) {
  Relation rel = scan->base.rs_rd;
  ParallelBlockTableScanDesc parallel = (ParallelBlockTableScanDesc)scan->base.rs_parallel;

  scan->logical_end = parallel != NULL ? parallel->phs_nblocks : meta_counts(rel).logical_end;
  scan->first_page = 0;
  scan->end_page = scan->logical_end;
  scan->position = 0;
  page_rows_release(&scan->rows);
  if (scan->base.rs_flags & SO_TYPE_SEQSCAN) pgstat_count_heap_scan(rel);
}

static bool would_flood_buffers(const TableScan* scan) {
  BlockNumber threshold = NBuffers / 4;

  return !RelationUsesLocalBuffers(scan->base.rs_rd) && scan->logical_end > threshold &&
         RelationGetNumberOfBlocks(scan->base.rs_rd) > threshold;
}

TableScanDesc scan_begin(Relation rel, Snapshot snapshot, int key_count, ScanKey keys,
                         ParallelTableScanDesc parallel, uint32 flags) {
  bulk_flush_for_reader(rel, snapshot);

  TableScan* scan = palloc(sizeof(TableScan));
  RelationIncrementReferenceCount(rel);
  scan->base = (TableScanDescData){.rs_rd = rel,
                                   .rs_snapshot = snapshot,
                                   .rs_nkeys = key_count,
                                   .rs_flags = flags,
                                   .rs_parallel = parallel};
  scan->analyze = NULL;
  if (key_count > 0) {
    scan->base.rs_key = palloc0(key_count * sizeof(ScanKeyData));
    if (keys != NULL) memcpy(scan->base.rs_key, keys, key_count * sizeof(ScanKeyData));
  }

  if (flags & (SO_TYPE_SEQSCAN | SO_TYPE_SAMPLESCAN | SO_TYPE_TIDRANGESCAN))
    PredicateLockRelation(rel, snapshot);
  if (flags & SO_TYPE_BITMAPSCAN) statement_note_bitmap_scan();
  page_rows_init(&scan->rows, rel, flags & SO_TYPE_SEQSCAN ? LOAD_WHOLE_BLOCK : LOAD_PAGE_ROWS);
  scan->rows.single_pass = !(flags & SO_TYPE_BITMAPSCAN);
  scan->rows.reads_ahead = (flags & (SO_TYPE_SEQSCAN | SO_TYPE_TIDRANGESCAN)) != 0;
  restart(scan);
  if ((flags & SO_ALLOW_STRAT) && would_flood_buffers(scan))
    scan->rows.strategy = GetAccessStrategy(BAS_BULKREAD);
  return &scan->base;
}

void scan_rescan(TableScanDesc base, ScanKey keys, bool set_params, bool allow_strategy,
                 bool allow_sync, bool allow_pagemode) {
  if (keys != NULL && base->rs_nkeys > 0)
    memcpy(base->rs_key, keys, base->rs_nkeys * sizeof(ScanKeyData));
  ((TableScan*)base)->rows.single_pass = false;
  restart((TableScan*)base);
}

void scan_end(TableScanDesc base) {
  TableScan* scan = (TableScan*)base;

  page_rows_release(&scan->rows);
  if (scan->analyze != NULL) analyze_scan_finish(scan);
  if (scan->rows.strategy != NULL) FreeAccessStrategy(scan->rows.strategy);
  if (base->rs_key != NULL) pfree(base->rs_key);
  if (base->rs_flags & SO_TEMP_SNAPSHOT) UnregisterSnapshot(base->rs_snapshot);
  RelationDecrementReferenceCount(base->rs_rd);
  pfree(scan);
}

Size scan_parallel_initialize(Relation rel, ParallelTableScanDesc parallel) {
  Size size = table_block_parallelscan_initialize(rel, parallel);

  ((ParallelBlockTableScanDesc)parallel)->phs_nblocks = meta_counts(rel).logical_end;
  parallel->phs_syncscan = false;
  return size;
}

BlockNumber scan_next_page(TableScan* scan, ScanDirection direction) {
  ParallelBlockTableScanDesc parallel = (ParallelBlockTableScanDesc)scan->base.rs_parallel;
  BlockNumber current = scan->rows.logical;
  BlockNumber next;

  if (parallel != NULL) {
    if (!BlockNumberIsValid(current))
      table_block_parallelscan_startblock_init(scan->base.rs_rd, &scan->worker, parallel);
    return table_block_parallelscan_nextpage(scan->base.rs_rd, &scan->worker, parallel);
  }

  if (ScanDirectionIsBackward(direction))
    next = (BlockNumberIsValid(current) ? current : scan->end_page) - 1;
  else
    next = BlockNumberIsValid(current) ? current + 1 : scan->first_page;
  return next >= scan->first_page && next < scan->end_page ? next : InvalidBlockNumber;
}

static bool enter_next_page(TableScan* scan, ScanDirection direction) {
  do {
    BlockNumber page = scan_next_page(scan, direction);

    if (!BlockNumberIsValid(page)) {
      page_rows_release(&scan->rows);
      return false;
    }
    page_rows_read_visible(&scan->rows, page, scan->base.rs_snapshot, false);
  } while (scan->rows.count == 0);

  scan->position = ScanDirectionIsBackward(direction) ? scan->rows.count - 1 : 0;
  return true;
}

static bool matches_keys(TableScanDesc scan, TupleTableSlot* slot) {
  for (int i = 0; i < scan->rs_nkeys; i++) {
    ScanKey key = &scan->rs_key[i];
    bool is_null;
    Datum value = slot_getattr(slot, key->sk_attno, &is_null);

    if (is_null || (key->sk_flags & SK_ISNULL) ||
        !DatumGetBool(FunctionCall2Coll(&key->sk_func, key->sk_collation, value, key->sk_argument)))
      return false;
  }
  return true;
}

bool scan_next_row(TableScanDesc base, ScanDirection direction, TupleTableSlot* slot) {
  TableScan* scan = (TableScan*)base;

  do {
    int next = scan->rows.count == 0 ? -1 : scan->position + (direction < 0 ? -1 : 1);

    if (next >= 0 && next < scan->rows.count) {
      scan->position = next;
    } else if (!enter_next_page(scan, direction)) {
      ExecClearTuple(slot);
      return false;
    }
    page_rows_store(&scan->rows, scan->position, slot);
  } while (unlikely(base->rs_nkeys > 0) && !matches_keys(base, slot));

  if (unlikely(base->rs_snapshot->snapshot_type == SNAPSHOT_DIRTY)) {
    base->rs_snapshot->xmin = scan->rows.picked[scan->position].dirty_xmin;
    base->rs_snapshot->xmax = scan->rows.picked[scan->position].dirty_xmax;
  }
  pgstat_count_heap_getnext(base->rs_rd);
  return true;
}

void scan_set_tid_range(TableScanDesc base, ItemPointer lowest, ItemPointer highest) {
  TableScan* scan = (TableScan*)base;
  BlockNumber last = ItemPointerGetBlockNumberNoCheck(highest);

  scan->lowest_tid = *lowest;
  scan->highest_tid = *highest;
  scan->first_page = ItemPointerGetBlockNumberNoCheck(lowest);
  scan->end_page = last < scan->logical_end ? last + 1 : scan->logical_end;
}

bool scan_next_row_in_range(TableScanDesc base, ScanDirection direction, TupleTableSlot* slot) {
  TableScan* scan = (TableScan*)base;

  while (scan_next_row(base, direction, slot)) {
    if (ItemPointerCompare(&slot->tts_tid, &scan->lowest_tid) >= 0 &&
        ItemPointerCompare(&slot->tts_tid, &scan->highest_tid) <= 0)
      return true;
  }
  return false;
}

bool scan_covers_tid(TableScanDesc base, ItemPointer tid) {
  return ItemPointerIsValid(tid) &&
         ItemPointerGetBlockNumber(tid) < ((TableScan*)base)->logical_end;
}
