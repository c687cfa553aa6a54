#include "postgres.h"

#include "access/genam.h"
#include "catalog/pg_am_d.h"
#include "commands/progress.h"
#include "executor/executor.h"
#include "pgstat.h"
#include "storage/procarray.h"
#include "utils/snapmgr.h"
#include "utils/tuplesort.h"

#include "pg/compat/server.h"
#include "pg/storage/long_values.h"
#include "pg/table/index_build.h"
#include "pg/table/scan.h"

/* Turns the rows of a scan into index entries. */
typedef struct EntryMaker {
  IndexInfo* info;
  PageRows* rows;
  EState* executor;
  ExprState* predicate;
  TupleTableSlot* slot;
  OffsetNumber roots[MaxHeapTuplesPerPage];
  Datum values[INDEX_MAX_KEYS];
  bool nulls[INDEX_MAX_KEYS];
} EntryMaker;

static void start_entries(EntryMaker* maker, TableScan* scan, IndexInfo* info) {
  maker->info = info;
  maker->rows = &scan->rows;
  maker->executor = CreateExecutorState();
  maker->predicate = ExecPrepareQual(info->ii_Predicate, maker->executor);
  maker->slot = table_slot_create(scan->base.rs_rd, NULL);
  GetPerTupleExprContext(maker->executor)->ecxt_scantuple = maker->slot;
}

static void finish_entries(EntryMaker* maker) {
  ExecDropSingleTupleTableSlot(maker->slot);
  FreeExecutorState(maker->executor);
  /* These were in the executor's memory. */
  maker->info->ii_ExpressionsState = NIL;
  maker->info->ii_PredicateState = NULL;
}

static void compress_long_values(EntryMaker* maker, MemoryContext context) {
  TupleDesc desc = RelationGetDescr(maker->rows->rel);
  MemoryContext caller = MemoryContextSwitchTo(context);

  for (int i = 0; i < maker->info->ii_NumIndexAttrs; i++) {
    AttrNumber number = maker->info->ii_IndexAttrNumbers[i];

    if (number > 0 && !maker->nulls[i])
      maker->values[i] =
          long_value_as_once_compressed(TupleDescAttr(desc, number - 1), maker->values[i]);
  }
  MemoryContextSwitchTo(caller);
}

/* Returns false for a row that a partial index leaves out. */
static bool make_entry(EntryMaker* maker, int index) {
  ExprContext* context = GetPerTupleExprContext(maker->executor);

  ResetExprContext(context);
  page_rows_store(maker->rows, index, maker->slot);
  if (!ExecQual(maker->predicate, context)) return false;
  FormIndexDatum(maker->info, maker->slot, maker->executor, maker->values, maker->nulls);
  if (maker->rows->packed && table_codes_long_values(maker->rows->rel))
    compress_long_values(maker, context->ecxt_per_tuple_memory);
  return true;
}

static ItemPointerData root_tid(EntryMaker* maker, int index) {
  PageRows* rows = maker->rows;
  ItemPointerData tid = page_rows_tid(rows, index);

  if (!rows->packed && !HeapTupleHeaderIsHeapOnly(page_rows_header(rows, index))) return tid;

  OffsetNumber root = maker->roots[rows->picked[index].offset - 1];
  if (!OffsetNumberIsValid(root)) {
    ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
            errmsg("row (%u,%u) of table \"%s\" belongs to no update chain", rows->logical,
                   rows->picked[index].offset, RelationGetRelationName(rows->rel)));
  }
  ItemPointerSetOffsetNumber(&tid, root);
  return tid;
}

/*
 * An index must serve old snapshots too, so it gets recently dead rows, but only the last version
 * of a HOT chain. The build's lock leaves no other transaction's changes in progress.
 */
static bool needs_entry(EntryMaker* maker, int index, bool* alive) {
  HTSV_Result verdict = maker->rows->picked[index].verdict;

  *alive = verdict == HEAPTUPLE_LIVE || verdict == HEAPTUPLE_INSERT_IN_PROGRESS;
  if (*alive || verdict == HEAPTUPLE_DEAD) return *alive;
  if (!HeapTupleHeaderIsHotUpdated(page_rows_header(maker->rows, index))) return true;
  maker->info->ii_BrokenHotChain = true;
  return false;
}

static void refuse_brin(Relation table, Relation index) {
  if (index->rd_rel->relam != BRIN_AM_OID) return;
  ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
          errmsg("avq tables do not support BRIN indexes"),
          errhint("Their blocks carry minima and maxima already. Use a B-tree, or no index."));
}

double index_build_scan(Relation table, Relation index, IndexInfo* info, bool allow_sync,
                        bool any_visible, bool progress, BlockNumber first_page,
                        BlockNumber page_count, IndexBuildCallback callback, void* callback_state,
                        TableScanDesc base) {
  Snapshot own_snapshot = NULL;
  bool counts_all_rows = base == NULL && page_count == InvalidBlockNumber;
  double live_rows = 0;
  EntryMaker maker;

  refuse_brin(table, index);
  if (any_visible) elog(ERROR, "avq tables cannot be summarized by page range");
  if (base == NULL) {
    if (info->ii_Concurrent) own_snapshot = RegisterSnapshot(GetTransactionSnapshot());
    base = table_beginscan_strat(table, own_snapshot != NULL ? own_snapshot : SnapshotAny, 0, NULL,
                                 true, false);
  }

  TableScan* scan = (TableScan*)base;
  bool reads_all = !IsMVCCSnapshot(base->rs_snapshot);
  TransactionId oldest_xmin =
      reads_all ? GetOldestNonRemovableTransactionId(table) : InvalidTransactionId;

  scan->first_page = first_page;
  scan->end_page = Min((uint64)first_page + page_count, scan->logical_end);
  if (progress) pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_TOTAL, scan->logical_end);
  start_entries(&maker, scan, info);

  BlockNumber page;
  while (BlockNumberIsValid(page = scan_next_page(scan, ForwardScanDirection))) {
    if (reads_all)
      page_rows_read_all(&scan->rows, page, oldest_xmin);
    else
      page_rows_read_visible(&scan->rows, page, base->rs_snapshot, false);
    page_rows_roots(&scan->rows, maker.roots);

    for (int i = 0; i < scan->rows.count; i++) {
      bool alive;

      pgstat_count_heap_getnext(table);
      if (!needs_entry(&maker, i, &alive)) continue;
      live_rows += alive;
      if (!make_entry(&maker, i)) continue;

      ItemPointerData tid = root_tid(&maker, i);
      callback(index, &tid, maker.values, maker.nulls, alive, callback_state);
    }
    if (progress) pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_DONE, page + 1);
  }

  finish_entries(&maker);
  table_endscan(base);
  if (own_snapshot != NULL) UnregisterSnapshot(own_snapshot);
  if (counts_all_rows) meta_record_row_count(table, live_rows);
  return live_rows;
}

/* The index's TIDs, in ascending order. */
typedef struct IndexedTids {
  Tuplesortstate* sorted;
  bool exhausted;
  ItemPointerData next;
} IndexedTids;

static void advance(IndexedTids* tids) {
  Datum encoded;
  bool is_null;

  tids->exhausted = !sort_next_datum(tids->sorted, &encoded, &is_null);
  if (!tids->exhausted) itemptr_decode(&tids->next, DatumGetInt64(encoded));
}

static void mark_indexed(IndexedTids* tids, BlockNumber page, bool* indexed) {
  for (; !tids->exhausted && ItemPointerGetBlockNumber(&tids->next) <= page; advance(tids)) {
    OffsetNumber offset = ItemPointerGetOffsetNumber(&tids->next);

    if (ItemPointerGetBlockNumber(&tids->next) == page && offset <= MaxHeapTuplesPerPage)
      indexed[offset] = true;
  }
}

void index_validate_scan(Relation table, Relation index, IndexInfo* info, Snapshot snapshot,
                         ValidateIndexState* state) {
  TableScan* scan = (TableScan*)table_beginscan_strat(table, snapshot, 0, NULL, true, false);
  IndexUniqueCheck uniqueness = info->ii_Unique ? UNIQUE_CHECK_YES : UNIQUE_CHECK_NO;
  IndexedTids tids = {.sorted = state->tuplesort};
  EntryMaker maker;

  pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_TOTAL, scan->logical_end);
  start_entries(&maker, scan, info);
  advance(&tids);

  for (BlockNumber page = 0; page < scan->logical_end; page++) {
    bool indexed[MaxHeapTuplesPerPage + 1] = {false};

    page_rows_read_visible(&scan->rows, page, snapshot, false);
    page_rows_roots(&scan->rows, maker.roots);
    mark_indexed(&tids, page, indexed);
    state->htups += scan->rows.count;

    for (int i = 0; i < scan->rows.count; i++) {
      ItemPointerData tid = root_tid(&maker, i);

      if (indexed[ItemPointerGetOffsetNumber(&tid)] || !make_entry(&maker, i)) continue;
      index_insert(index, maker.values, maker.nulls, &tid, table, uniqueness, false, info);
      state->tups_inserted += 1;
    }
    pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_DONE, page + 1);
  }

  finish_entries(&maker);
  table_endscan(&scan->base);
}
