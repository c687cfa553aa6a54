#include "postgres.h"

#include "commands/vacuum.h"

#include "pg/compat/server.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/block_rows.h"
#include "pg/storage/block_write.h"
#include "pg/storage/damage.h"
#include "pg/storage/long_values.h"
#include "pg/storage/numbering.h"
#include "pg/storage/packed_page.h"
#include "pg/storage/standby.h"
#include "pg/vacuum/freeze.h"
#include "pg/vacuum/loose_page.h"
#include "pg/vacuum/pack.h"
#include "pg/vacuum/plain_page.h"

/* A block is stale once one page in so many has left, and small below this share of a limit. */
enum { STALE_SHARE = 16, SMALL_SHARE = 4 };

typedef struct PageSource {
  MapEntry entry;
  uint32 first_row;
  /* The part of Packer.toast that the page points at, and the block does not. */
  uint32 first_toast_row;
  uint32 toast_rows;
} PageSource;

typedef struct Packer {
  Relation rel;
  const PackOptions* options;
  Survey* survey;
  FreePages* free_pages;
  BufferAccessStrategy strategy;

  RowBatch batch;
  PageSource* sources; /* for each page of the batch */
  ToastRows toast;
  bool took_long_values;
  TransactionId newest_xmin;
  BlockHold* hold;
  PackResult* result;
  bool disk_is_full;
} Packer;

static bool is_stale(const SurveyedBlock* block) {
  return (block->logical_count - block->live_pages) * STALE_SHARE >= block->logical_count;
}

static bool is_small(const SurveyedBlock* block) {
  return block->row_count < row_batch_max_rows((int)block->column_count) / SMALL_SHARE &&
         Max(block->logical_count, block->plain_pages) < MAX_BATCH_BYTES / BLCKSZ / SMALL_SHARE;
}

static SurveyedBlock* block_to_recode(const Packer* packer, MapEntry entry) {
  if (packer->survey == NULL || packer->options->in_place) return NULL;

  SurveyedBlock* block = survey_block(packer->survey, entry_page(entry));
  return block != NULL && block->frozen && (is_stale(block) || is_small(block)) ? block : NULL;
}

static bool is_kept_loose(const PackOptions* options, const LogicalPage* page) {
  return options->keep_loose != NULL && page->physical < options->keep_below &&
         page_set_contains(options->keep_loose, page->number);
}

static void gather_loose(Packer* packer, BlockNumber logical) {
  Relation rel = packer->rel;
  LogicalPage page = logical_page_lock(rel, logical, packer->strategy);
  LooseContents contents;

  if (page.state != PAGE_LOOSE) damage_in_map(rel, page.physical);
  loose_page_examine(rel, &page, packer->options->oldest_xmin, &contents);
  if (contents.packability == PACK_NOW && is_kept_loose(packer->options, &page))
    contents.packability = PACK_LATER;

  if (contents.packability == PACK_NOW) {
    packer->sources[packer->batch.page_count] =
        (PageSource){.entry = page.physical, .first_row = packer->batch.count};
    loose_page_copy(rel, &page, &contents, &packer->batch);
    if (TransactionIdFollows(contents.newest_xmin, packer->newest_xmin))
      packer->newest_xmin = contents.newest_xmin;
    logical_page_unlock(&page);
    return;
  }

  Size room = PageGetHeapFreeSpace(BufferGetPage(page.buffer));
  LockBuffer(page.buffer, BUFFER_LOCK_UNLOCK);
  bool released = contents.packability == PACK_NEEDLESS &&
                  numbering_release_if_empty(rel, logical, page.buffer);
  logical_page_unpin(&page);

  if (released)
    free_pages_add(rel, packer->free_pages, page.physical);
  else if (packer->survey != NULL)
    free_pages_record_room(rel, page.physical, room);
}

static void gather_packed(Packer* packer, BlockNumber logical) {
  PackedPage packed = {.strategy = packer->strategy};

  if (!packed_page_read(&packed, packer->rel, logical, LOAD_WHOLE_BLOCK)) return;
  block_hold(&packer->hold, CurrentMemoryContext, packed.block);
  packer->sources[packer->batch.page_count] = (PageSource){
      .entry = entry_for_block(packed.block->head_page), .first_row = packer->batch.count};

  block_hold_copy_page(packer->hold, RelationGetDescr(packer->rel), logical, &packed.layout,
                       &packed.origin, &packer->batch);
}

/* Returns false, and takes the page back, if its long values would overfill the batch. */
static bool gather(Packer* packer, BlockNumber logical, MapEntry entry) {
  RowBatch* batch = &packer->batch;
  uint32 index = batch->page_count;
  PageSource* source = &packer->sources[index];

  (entry_is_packed(entry) ? gather_packed : gather_loose)(packer, logical);
  if (batch->page_count == index || !table_codes_long_values(packer->rel)) return true;

  Size growth = packer->options->keeps_long_values
                    ? 0
                    : plain_page_growth(packer->rel, batch, source->first_row);
  if (index > 0 && batch->bytes + growth > MAX_BATCH_BYTES) {
    row_batch_drop_page(batch, source->first_row);
    return false;
  }
  source->first_toast_row = packer->toast.count;
  if (growth > 0)
    packer->took_long_values |= plain_page_make(batch, source->first_row, &packer->toast);
  source->toast_rows = packer->toast.count - source->first_toast_row;
  return true;
}

/* Call as soon as the page has been flipped: nothing that can be cancelled may come between. */
static void retire_toast(Packer* packer, const PageSource* source) {
  toast_rows_retire(&packer->toast, source->first_toast_row, source->toast_rows);
  packer->result->retired_toast |= source->toast_rows > 0;
}

/*
 * The number of the batch's pages from `first` on that follow each other in the same source. A page
 * with TOAST rows to retire goes alone, since it matters whether that very page was flipped.
 */
static uint32 run_length(const Packer* packer, uint32 first) {
  const BlockNumber* logical = packer->batch.logical_pages;
  uint32 end = first + 1;

  while (end < packer->batch.page_count && logical[end] == logical[end - 1] + 1 &&
         packer->sources[end].entry == packer->sources[first].entry &&
         packer->sources[first].toast_rows + packer->sources[end].toast_rows == 0)
    end++;
  return end - first;
}

static uint32 flip_recoded_run(Packer* packer, uint32 first, uint32 count, BlockNumber head) {
  MapEntry old = packer->sources[first].entry;
  SurveyedBlock* block = survey_block(packer->survey, entry_page(old));
  uint32 flipped = map_replace_run(packer->rel, packer->batch.logical_pages[first], count, old,
                                   entry_for_block(head));

  if (flipped > 0) retire_toast(packer, &packer->sources[first]);
  /* Pages that were not flipped have been thawed, so they have left the old block too. */
  block->live_pages -= count;
  if (block->live_pages == 0) {
    block_free(packer->rel, block->head, packer->free_pages);
    block->frozen = false;
  }
  packer->result->recoded_pages += flipped;
  return flipped;
}

static uint32 flip_pages(Packer* packer, uint32 first, BlockNumber head) {
  uint32 flipped = 0;

  for (uint32 index = first; index < packer->batch.page_count;) {
    const PageSource* source = &packer->sources[index];
    uint32 count = run_length(packer, index);

    maintenance_pause();
    if (entry_is_packed(source->entry)) {
      flipped += flip_recoded_run(packer, index, count, head);
    } else if (loose_page_flip(packer->rel, &packer->batch, index, source->first_row, head,
                               packer->free_pages, packer->strategy)) {
      retire_toast(packer, source);
      flipped++;
      packer->result->packed_pages++;
    }
    index += count;
  }
  return flipped;
}

/* True of a small block that found nothing to merge with, and has no value to make plain. */
static bool batch_gains_nothing(const Packer* packer) {
  MapEntry only = packer->sources[0].entry;

  if (packer->took_long_values) return false;
  for (uint32 i = 1; i < packer->batch.page_count; i++)
    if (packer->sources[i].entry != only) return false;
  return entry_is_packed(only) && !is_stale(survey_block(packer->survey, entry_page(only)));
}

static void write_on_free_pages(Packer* packer, NewBlock* block) {
  BlockNumber head = block_write(packer->rel, block, packer->free_pages);

  packer->disk_is_full = !BlockNumberIsValid(head);
  if (packer->disk_is_full) return;
  standbys_require_newer_than(packer->rel, packer->newest_xmin);
  if (flip_pages(packer, 0, head) > 0)
    packer->result->blocks_written++;
  else
    block_free(packer->rel, head, packer->free_pages);
}

static uint32 free_page_count(const Packer* packer, uint32 enough) {
  return free_pages_count_below(packer->free_pages, InvalidBlockNumber, enough);
}

/* Leaves the pages loose unless the block frees at least one. */
static void write_in_place(Packer* packer, NewBlock* block) {
  uint32 bodies = block->image->body_count;
  BlockNumber head = InvalidBlockNumber;

  if (bodies + 1 >= packer->batch.page_count || free_page_count(packer, bodies) < bodies) return;
  if (block_write_bodies(packer->rel, block, packer->free_pages)) {
    standbys_require_newer_than(packer->rel, packer->newest_xmin);
    head = loose_page_become_head(packer->rel, &packer->batch, block);
  }
  if (!BlockNumberIsValid(head)) {
    block_abandon(packer->rel, block, packer->free_pages);
    return;
  }
  packer->result->packed_pages++;
  packer->result->blocks_written++;
  flip_pages(packer, 1, head);
}

static void write_batch(Packer* packer) {
  if (packer->batch.page_count > 0 && !batch_gains_nothing(packer)) {
    NewBlock block = block_code_pages(packer->rel, &packer->batch);

    if (packer->options->in_place)
      write_in_place(packer, &block);
    else
      write_on_free_pages(packer, &block);
    pfree(block.image);
  }
  row_batch_clear(&packer->batch);
  packer->toast.count = 0;
  packer->took_long_values = false;
  packer->newest_xmin = FrozenTransactionId;
}

static bool batch_is_full(const Packer* packer) {
  uint32 pages = packer->batch.page_count;

  /* In place, one page takes the head and one is the gain; the rest may all need a body. */
  return !row_batch_has_room(&packer->batch, true) ||
         (packer->options->in_place && pages >= free_page_count(packer, pages) + 2);
}

bool pack_table(Relation rel, Survey* survey, const PackOptions* options, PackResult* result) {
  Packer packer = {.rel = rel,
                   .options = options,
                   .survey = survey,
                   .free_pages = survey != NULL ? survey->free_pages : NULL,
                   .strategy = survey != NULL ? survey->strategy : NULL,
                   .sources = palloc(MAX_BATCH_PAGES * sizeof(PageSource)),
                   .toast = {.rel = rel, .context = CurrentMemoryContext},
                   .newest_xmin = FrozenTransactionId,
                   .result = result};
  BlockNumber end = meta_counts(rel).logical_end;
  MapReader reader;

  Assert(has_vacuum_lock(rel) &&
         (!options->in_place || (survey != NULL && options->keeps_long_values)));
  row_batch_init(&packer.batch, CurrentMemoryContext, RelationGetDescr(rel));
  map_reader_start(&reader, rel, MAP_FORWARD);
  for (BlockNumber logical = 0; logical < end && !packer.disk_is_full; logical++) {
    MapEntry entry = map_reader_get(&reader, logical);

    if (entry == MAP_UNUSED || (entry_is_packed(entry) && block_to_recode(&packer, entry) == NULL))
      continue;
    maintenance_pause();
    if (!gather(&packer, logical, entry)) {
      write_batch(&packer);
      if (!packer.disk_is_full) gather(&packer, logical, entry);
    }
    if (batch_is_full(&packer)) write_batch(&packer);
  }
  write_batch(&packer);
  block_hold_release(&packer.hold);
  toast_rows_close(&packer.toast);
  row_batch_free(&packer.batch);
  pfree(packer.sources);
  return !packer.disk_is_full;
}
