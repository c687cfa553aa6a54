#include "postgres.h"

#include "commands/vacuum.h"

#include "pg/compat/server.h"
#include "pg/storage/block_rows.h"
#include "pg/storage/damage.h"
#include "pg/storage/map.h"
#include "pg/storage/numbering.h"
#include "pg/vacuum/loose_page.h"
#include "pg/vacuum/make_room.h"

/* Also brings the page's hint bits up to date, by which flipping knows that no row is locked. */
static Packability examine_and_release(Survey* survey, BlockNumber logical,
                                       TransactionId oldest_xmin) {
  LogicalPage page = logical_page_lock(survey->rel, logical, survey->strategy);
  LooseContents contents;

  if (page.state != PAGE_LOOSE) damage_in_map(survey->rel, page.physical);
  loose_page_examine(survey->rel, &page, oldest_xmin, &contents);
  LockBuffer(page.buffer, BUFFER_LOCK_UNLOCK);

  bool released = contents.packability == PACK_NEEDLESS &&
                  numbering_release_if_empty(survey->rel, logical, page.buffer);

  logical_page_unpin(&page);
  if (released) free_pages_add(survey->rel, survey->free_pages, page.physical);
  return contents.packability;
}

static void find_settled_pages(Survey* survey, TransactionId oldest_xmin, PageSet* settled) {
  BlockNumber end = meta_counts(survey->rel).logical_end;
  MapReader reader;

  map_reader_start(&reader, survey->rel, MAP_FORWARD);
  for (BlockNumber logical = 0; logical < end; logical++) {
    if (!entry_is_loose(map_reader_get(&reader, logical))) continue;
    maintenance_pause();
    if (examine_and_release(survey, logical, oldest_xmin) == PACK_NOW)
      page_set_add(settled, logical);
  }
}

/* Flipping compares the page with the block's copy, each row's xmin included. */
static bool return_page(Survey* survey, BlockHold* hold, BlockNumber logical, RowBatch* batch) {
  BlockOrigin origin = origin_frozen();
  AvqPageLayout layout;

  if (!block_page_layout(hold->block, logical, &layout)) return false;
  row_batch_clear(batch);
  block_hold_copy_page(hold, RelationGetDescr(survey->rel), logical, &layout, &origin, batch);
  return loose_page_flip(survey->rel, batch, 0, 0, hold->block->head_page, survey->free_pages,
                         survey->strategy);
}

static uint32 return_pages(Survey* survey, CachedBlock* block, const PageSet* settled) {
  BlockHold* hold = NULL;
  uint32 returned = 0;
  RowBatch batch;

  block_hold(&hold, CurrentMemoryContext, block);
  row_batch_init(&batch, CurrentMemoryContext, RelationGetDescr(survey->rel));
  for (uint32 i = 0; i < block->head->run_count; i++) {
    BlockNumber first = block->head->first_logical + block_runs(block)[i].start;
    BlockNumber end = first + block_runs(block)[i].count;

    for (BlockNumber page = page_set_next(settled, first); page < end;
         page = page_set_next(settled, page + 1)) {
      maintenance_pause();
      returned += return_page(survey, hold, page, &batch);
    }
  }
  row_batch_free(&batch);
  block_hold_release(&hold);
  return returned;
}

void make_room(Relation rel, BufferAccessStrategy strategy, TransactionId oldest_xmin,
               PackResult* result) {
  Survey* survey = survey_table(rel, strategy);
  PageSet settled;
  ListCell* cell;

  page_set_init(&settled);
  find_settled_pages(survey, oldest_xmin, &settled);
  foreach (cell, survey->blocks) {
    const SurveyedBlock* stale = lfirst(cell);

    if (!stale->frozen || stale->live_pages == stale->logical_count) continue;

    CachedBlock* block = survey_load_block(survey, stale->head);
    if (block != NULL) result->packed_pages += return_pages(survey, block, &settled);
  }
  pack_table(
      rel, survey,
      &(PackOptions){.oldest_xmin = oldest_xmin, .in_place = true, .keeps_long_values = true},
      result);
}
