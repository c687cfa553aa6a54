#include "postgres.h"

#include "executor/executor.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "storage/predicate.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/compat/server.h"
#include "pg/executor/batch_source.h"
#include "pg/executor/owned.h"
#include "pg/settings.h"
#include "pg/table/bulk.h"
#include "pg/table/row_search.h"

/* A worker claims at least this many pages, and the rest of a block up to the larger number. */
enum { MIN_CLAIM = 32, MAX_CLAIM = 4096 };

typedef struct SourceList {
  uint32 count;
  uint32* items;
} SourceList;

typedef struct Position {
  MemoryContext context;
  MapReader map;
  PageRows page;
  BlockHold* hold;
  SourceList sources;
  SourceList filter_sources;

  BlockNumber end; /* of the pages to scan, or that this worker has claimed */
  /* The stretch at hand, and if it is coded, its rows and the vectors of them that may match. */
  BlockNumber first_page;
  BlockNumber end_page;
  uint32 first_row;
  uint32 end_row;
  int first_vector;
  int end_vector;
  int vector;
  bool is_reversed; /* its vectors are taken against the scan's direction */

  BlockNumber tid_page;
  AvqPageLayout tid_layout;
} Position;

void batch_source_announce(BatchSource* source) {
  bulk_flush_for_reader(source->rel, source->snapshot);
  PredicateLockRelation(source->rel, source->snapshot);
}

static SourceList source_list_of(const List* sources) {
  SourceList list = {.items = palloc(list_length(sources) * sizeof(uint32))};
  ListCell* cell;

  foreach (cell, sources) list.items[list.count++] = lfirst_int(cell);
  return list;
}

static void start(BatchSource* source, ScanDirection direction) {
  MemoryContext context =
      AllocSetContextCreate(source->batch->slot->tts_mcxt, "avq scan", ALLOCSET_DEFAULT_SIZES);
  MemoryContext caller = MemoryContextSwitchTo(context);
  Position* at = palloc0(sizeof(Position));

  at->context = context;
  map_reader_start(&at->map, source->rel, MAP_FORWARD);
  page_rows_init(&at->page, source->rel, LOAD_PAGE_ROWS);
  at->page.reads_ahead = true;
  at->page.single_pass = !source->has_started;
  source->has_started = true;
  if (!RelationUsesLocalBuffers(source->rel) &&
      RelationGetNumberOfBlocks(source->rel) > (BlockNumber)NBuffers / 4)
    at->page.strategy = GetAccessStrategy(BAS_BULKREAD);
  if (source->shared == NULL) at->end = meta_counts(source->rel).logical_end;
  if (ScanDirectionIsBackward(direction)) at->first_page = at->end_page = at->end;

  core_check(avq_reader_create(&source->batch->reader));
  OWN(source->batch->reader, avq_reader_destroy);
  reads_add_views(source->batch->reads, source->batch->reader);
  at->sources = source_list_of(reads_sources(source->batch->reads, &source->columns));
  at->filter_sources = source_list_of(source->filter_sources);
  source->batch->page = &at->page;
  source->position = at;
  pgstat_count_heap_scan(source->rel);
  MemoryContextSwitchTo(caller);
}

void batch_source_stop(BatchSource* source) {
  if (source->position == NULL) return;
  ExecClearTuple(source->batch->page_slot);
  MemoryContextDelete(source->position->context);
  source->position = NULL;
  source->batch->block = NULL;
  source->batch->reader = NULL;
  source->batch->page = NULL;
}

void batch_source_repeat(BatchSource* source) {
  Assert(source->position == NULL);
  source->repeats_claims = true;
  source->repeated = 0;
}

void batch_source_forget_claims(BatchSource* source) {
  list_free(source->claims);
  source->claims = NIL;
  source->repeats_claims = false;
}

static bool repeat_claim(BatchSource* source) {
  Position* at = source->position;

  if (source->repeated == list_length(source->claims)) return false;
  at->first_page = at->end_page = list_nth_int(source->claims, source->repeated++);
  at->end = list_nth_int(source->claims, source->repeated++);
  return true;
}

static bool claim_pages(BatchSource* source) {
  Position* at = source->position;
  SharedPages* shared = source->shared;
  uint32 first = pg_atomic_read_u32(&shared->next);

  if (source->repeats_claims) return repeat_claim(source);
  do {
    if (first >= shared->end) return false;
    at->end = Min(first + MIN_CLAIM, shared->end);

    MapEntry last = map_reader_get(&at->map, at->end - 1);
    if (!entry_is_loose(last))
      at->end = map_reader_run_end(&at->map, at->end, Min(first + MAX_CLAIM, shared->end), last);
  } while (!pg_atomic_compare_exchange_u32(&shared->next, &first, at->end));

  MemoryContext caller = MemoryContextSwitchTo(source->batch->slot->tts_mcxt);
  source->claims = lappend_int(lappend_int(source->claims, (int)first), (int)at->end);
  MemoryContextSwitchTo(caller);
  at->first_page = at->end_page = first;
  return true;
}

static bool take_page(BatchSource* source) {
  Position* at = source->position;
  Batch* batch = source->batch;

  page_rows_read_visible(&at->page, at->first_page, source->snapshot, false);
  if (at->page.count == 0) return false;
  batch->coded = false;
  batch->number++;
  batch->selected = avq_mask_of_range(0, at->page.count);
  source->counts.pages_by_row++;
  return true;
}

static bool suits_codes(const BatchSource* source, const CachedBlock* block) {
  TupleDesc desc = RelationGetDescr(source->rel);
  uint32 least_attributes = avq_block_least_attributes(block->coded);

  if (block->head->logical_count < MIN_CODED_PAGES) return false;
  for (uint32 i = 0; i < source->columns.count; i++) {
    uint32 column = source->columns.indexes[i];

    /* An absent attribute has NULL's code, which is wrong if the column has a default for it. */
    if (column >= avq_block_column_count(block->coded) ||
        (column >= least_attributes && TupleDescAttr(desc, column)->atthasmissing))
      return false;
  }
  return true;
}

/*
 * Widens the stretch from its one page. The map that we read may be out of date, but not from
 * before the snapshot; so if it gave a page to this block, the block's copy is what the snapshot
 * sees.
 */
static void widen_stretch(Position* at, const CachedBlock* block, ScanDirection direction) {
  MapEntry entry = entry_for_block(block->head_page);
  const PageRun* run = block_runs(block);

  while (at->first_page - block->head->first_logical - run->start >= run->count) run++;

  BlockNumber run_start = block->head->first_logical + run->start;
  if (ScanDirectionIsBackward(direction)) {
    while (at->first_page > run_start && map_reader_get(&at->map, at->first_page - 1) == entry)
      at->first_page--;
  } else {
    BlockNumber end = Min(at->end, run_start + run->count);

    at->end_page = map_reader_run_end(&at->map, at->end_page, end, entry);
  }
}

static bool load_columns(BatchSource* source, const SourceList* sources, uint32 first_row,
                         uint32 end_row) {
  CachedBlock* block = source->batch->block;
  const AvqSpan* spans;
  uint32 count;

  core_check(avq_reader_spans(source->batch->reader, sources->items, sources->count, first_row,
                              end_row - first_row, &spans, &count));
  return block_load_spans(source->rel, block, spans, count, source->position->page.strategy);
}

static bool block_may_match(BatchSource* source) {
  ListCell* cell;

  if (!settings.enable_skipping) return true;
  foreach (cell, source->filters)
    if (!filter_may_match_block(lfirst(cell), source->rel)) return false;
  return true;
}

static bool vector_may_match(BatchSource* source, int vector) {
  ListCell* cell;

  avq_reader_seek(source->batch->reader, vector);
  if (!settings.enable_skipping) return true;
  /* The bound rules out the most, and so spares the searches of other dictionaries. */
  if (source->top != NULL && !top_filter_may_match(source->top)) return false;
  foreach (cell, source->filters)
    if (!filter_may_match(lfirst(cell))) return false;
  return true;
}

static Size reader_memory(const BatchSource* source, const CachedBlock* block) {
  Size bytes = 1; /* even a count reserves something, to be told from a hold for a slot */

  for (uint32 i = 0; i < source->columns.count; i++)
    bytes += avq_block_reading_memory(block->coded, source->columns.indexes[i]);
  return bytes;
}

/* If not, the scan lets go of the block that it has, and takes its pages row by row. */
static bool may_hold(BatchSource* source, const CachedBlock* block) {
  Position* at = source->position;
  const BlockHold* own = at->hold != NULL ? at->hold : at->page.hold;

  if (source->batch->block == block ||
      block_cache_may_hold(block, reader_memory(source, block), own))
    return true;
  block_hold_release(&at->hold);
  source->batch->block = NULL;
  return false;
}

static void attach(BatchSource* source, CachedBlock* block) {
  Position* at = source->position;
  Batch* batch = source->batch;

  batch->coded = true;
  if (batch->block == block) return;
  block_require_columns(block, RelationGetDescr(source->rel));
  if (at->page.single_pass) block_cache_move_on(source->rel, at->hold, at->first_page);
  /* A block that it read row by row must not count against it. */
  ExecClearTuple(batch->page_slot);
  block_hold_release(&at->page.hold);
  block_hold_for_reader(&at->hold, at->context, block, reader_memory(source, block));
  core_check(avq_reader_attach(batch->reader, block->coded));
  batch->block = block;
  batch->block_number++;
}

/* All is loaded before any row is given out, so that a failure can restart the stretch. */
static bool load_stretch(BatchSource* source, CachedBlock* block) {
  Position* at = source->position;
  AvqPageLayout last;

  attach(source, block);
  at->tid_page = at->first_page;
  if (!block_page_layout(block, at->first_page, &at->tid_layout) ||
      !block_page_layout(block, at->end_page - 1, &last))
    return false;
  at->first_row = at->tid_layout.first_row;
  at->end_row = last.first_row + last.row_count;

  int first = (int)(at->first_row / AVQ_VECTOR_ROWS);
  int end = (int)((at->end_row - 1) / AVQ_VECTOR_ROWS + 1);
  int all = end - first;

  if (!block_may_match(source)) first = end;
  if (first < end && !load_columns(source, &at->filter_sources, at->first_row, at->first_row + 1))
    return false;
  while (first < end && !vector_may_match(source, first)) first++;
  while (first < end && !vector_may_match(source, end - 1)) end--;
  if (first < end && !load_columns(source, &at->sources, first * AVQ_VECTOR_ROWS,
                                   Min((uint32)end * AVQ_VECTOR_ROWS, at->end_row)))
    return false;

  at->first_vector = first;
  at->end_vector = end;
  source->counts.vectors_skipped += all - (end - first);
  source->counts.blocks_skipped += first == end;
  source->counts.blocks_read += first < end;
  return true;
}

static int vector_step(const Position* at, ScanDirection direction) {
  return ScanDirectionIsBackward(direction) != at->is_reversed ? -1 : 1;
}

/* Returns false if the stretch's one page is to be taken row by row. */
static bool open_stretch(BatchSource* source, ScanDirection direction) {
  Position* at = source->position;
  BlockNumber logical = at->first_page;
  PackedPage packed = {0};
  OpenResult result = OPEN_RETRY;

  while (result == OPEN_RETRY) {
    LogicalPage page = logical_page_lock(source->rel, logical, NULL);

    at->first_page = logical;
    at->end_page = logical + 1;
    check_snapshot_age(source->rel, &page, source->snapshot);
    if (page.state != PAGE_PACKED ||
        !packed_rows_are_visible(source->rel, &page, source->snapshot)) {
      logical_page_unlock(&page);
      return false;
    }
    result = packed_page_open(&packed, source->rel, &page, LOAD_LAYOUT);
    logical_page_unpin(&page);
    if (result != OPEN_DONE) continue;

    if (!suits_codes(source, packed.block) || !may_hold(source, packed.block)) return false;
    widen_stretch(at, packed.block, direction);
    if (!load_stretch(source, packed.block)) result = packed_page_failed(&packed, source->rel);
  }
  at->is_reversed = source->top != NULL && at->first_vector < at->end_vector &&
                    top_filter_reverses_block(source->top, direction);
  at->vector = vector_step(at, direction) < 0 ? at->end_vector : at->first_vector - 1;
  return true;
}

static bool take_vector(BatchSource* source, int step) {
  Position* at = source->position;
  Batch* batch = source->batch;

  for (at->vector += step; at->vector >= at->first_vector && at->vector < at->end_vector;
       at->vector += step) {
    uint32 start = at->vector * AVQ_VECTOR_ROWS;

    if (!vector_may_match(source, at->vector)) {
      source->counts.vectors_skipped++;
      continue;
    }
    batch->number++;
    batch->selected = avq_mask_of_range(Max(at->first_row, start) - start, at->end_row - start);
    source->counts.vectors_read++;
    return true;
  }
  return false;
}

static bool step_to_next_page(BatchSource* source, ScanDirection direction) {
  Position* at = source->position;

  if (ScanDirectionIsBackward(direction)) {
    if (at->first_page == 0) return false;
    at->end_page = at->first_page--;
  } else {
    if (at->end_page >= at->end && (source->shared == NULL || !claim_pages(source))) return false;
    at->first_page = at->end_page++;
  }
  at->first_vector = at->end_vector = 0;
  return true;
}

bool batch_source_next(BatchSource* source, ScanDirection direction) {
  Assert(source->shared == NULL || !ScanDirectionIsBackward(direction));
  if (source->position == NULL) start(source, direction);

  Position* at = source->position;
  for (;;) {
    CHECK_FOR_INTERRUPTS();
    if (take_vector(source, vector_step(at, direction))) return true;
    if (!step_to_next_page(source, direction)) break;

    MapEntry entry = map_reader_get(&at->map, at->first_page);
    if (entry == MAP_UNUSED && !snapshots_can_be_too_old()) continue;
    if (entry_is_packed(entry) && open_stretch(source, direction)) continue;
    if (take_page(source)) return true;
  }
  batch_source_stop(source);
  return false;
}

ItemPointerData batch_source_tid(BatchSource* source, uint32 row) {
  Position* at = source->position;
  AvqPageLayout* layout = &at->tid_layout;
  ItemPointerData tid;

  if (!source->batch->coded) return page_rows_tid(&at->page, (int)row);

  row += at->vector * AVQ_VECTOR_ROWS;
  Assert(row >= at->first_row && row < at->end_row);
  while (row - layout->first_row >= layout->row_count) {
    at->tid_page += row < layout->first_row ? -1 : 1;
    if (!block_page_layout(source->batch->block, at->tid_page, layout)) core_raise(AVQ_CORRUPT);
  }

  OffsetNumber offset = row - layout->first_row + 1;
  if (layout->items != NULL) {
    int rows_left = offset;

    for (offset = 0; rows_left > 0; offset++) rows_left -= layout->items[offset] == AVQ_ITEM_ROW;
  }
  ItemPointerSet(&tid, at->tid_page, offset);
  return tid;
}
