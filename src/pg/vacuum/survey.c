#include "postgres.h"

#include "commands/vacuum.h"

#include "pg/compat/server.h"
#include "pg/storage/block_write.h"
#include "pg/storage/damage.h"
#include "pg/storage/numbering.h"
#include "pg/storage/packed_page.h"
#include "pg/storage/page_set.h"
#include "pg/storage/table_lock.h"
#include "pg/vacuum/survey.h"

typedef struct HeadOfId {
  uint64 id;
  BlockNumber head;
} HeadOfId;

static HTAB* create_table(Size key_size, Size entry_size) {
  HASHCTL control = {.keysize = key_size, .entrysize = entry_size, .hcxt = CurrentMemoryContext};

  return hash_create("avq survey", 64, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
}

SurveyedBlock* survey_block(const Survey* survey, BlockNumber head) {
  return hash_search(survey->by_head, &head, HASH_FIND, NULL);
}

SurveyedBlock* survey_block_with_id(const Survey* survey, uint64 id) {
  HeadOfId* entry = hash_search(survey->heads_by_id, &id, HASH_FIND, NULL);

  return entry == NULL ? NULL : survey_block(survey, entry->head);
}

static SurveyedBlock* enter_block(Survey* survey, BlockNumber head) {
  bool known;
  SurveyedBlock* block = hash_search(survey->by_head, &head, HASH_ENTER, &known);

  if (!known) {
    *block = (SurveyedBlock){.head = head};
    survey->blocks = lappend(survey->blocks, block);
  }
  return block;
}

static void note_head(Survey* survey, SurveyedBlock* block, Page page, PageSet* in_use) {
  const BlockHead* head = block_head_of(page);
  HeadOfId* entry = hash_search(survey->heads_by_id, &page_stamp(page)->owner, HASH_ENTER, NULL);

  entry->head = block->head;
  block->sound = true;
  block->frozen = block->committed = origin_is_frozen(&head->origin);
  block->first_logical = head->first_logical;
  block->logical_count = head->logical_count;
  block->row_count = head->row_count;
  block->column_count = head->column_count;
  block->physical_pages = head->body_count + 1;
  block->plain_pages = block_plain_pages(page);
  for (uint32 i = 0; in_use != NULL && i < head->body_count; i++)
    page_set_add(in_use, head->bodies[i]);
}

/* Adds the block's bodies to `in_use`, if given. */
static void read_head(Survey* survey, SurveyedBlock* block, PageSet* in_use) {
  Buffer buffer = damage_tolerant_read(survey->rel, block->head, survey->strategy);

  if (BufferIsValid(buffer)) {
    LockBuffer(buffer, BUFFER_LOCK_SHARE);
    if (block_head_is_sound(BufferGetPage(buffer)))
      note_head(survey, block, BufferGetPage(buffer), in_use);
    UnlockReleaseBuffer(buffer);
  }
  if (!block->sound) {
    damage_in_block(survey->rel, block->head, "its first page fails its checksum", true);
    survey->saw_damage = true;
  }
}

void survey_add_block(Survey* survey, BlockNumber head, uint32 live_pages) {
  SurveyedBlock* block = enter_block(survey, head);

  block->live_pages = live_pages;
  read_head(survey, block, NULL);
}

static void read_map(Survey* survey, PageSet* in_use) {
  BlockNumber end = meta_counts(survey->rel).logical_end;
  MapReader reader;

  map_reader_start(&reader, survey->rel, MAP_FORWARD);
  for (BlockNumber logical = 0; logical < end; logical++) {
    MapEntry entry = map_reader_get(&reader, logical);

    if (logical % MAP_NODE_ENTRIES == 0) maintenance_pause();
    if (entry == MAP_UNUSED) continue;
    page_set_add(in_use, entry_page(entry));
    if (entry_is_packed(entry))
      enter_block(survey, entry_page(entry))->live_pages++;
    else
      survey->loose_pages++;
  }
}

/* For a page that the map did not lead to. Blocks from `first_new_id` on may be unfinished. */
static void sweep_page(Survey* survey, BlockNumber physical, uint64 first_new_id) {
  Relation rel = survey->rel;
  Buffer buffer = ReadBufferExtended(rel, MAIN_FORKNUM, physical, RBM_NORMAL, survey->strategy);
  Page page = BufferGetPage(buffer);

  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  PageKind kind = page_kind(page);
  bool empty = page_is_empty_heap(page);
  uint64 id = page_stamp(page)->owner;
  UnlockReleaseBuffer(buffer);

  if (empty) {
    free_pages_add(rel, survey->free_pages, physical);
  } else if (kind == PAGE_HEAP) {
    /* A number may need a new map page, which a full disk would refuse. */
    if (numbering_empty_if_aborted(rel, physical))
      free_pages_add(rel, survey->free_pages, physical);
    else
      numbering_of_heap_page(rel, physical);
  } else if ((kind == PAGE_BLOCK_HEAD || kind == PAGE_BLOCK_BODY) && id < first_new_id &&
             !survey->saw_damage) {
    block_free_page(rel, physical, id, survey->free_pages);
  }
}

Survey* survey_table(Relation rel, BufferAccessStrategy strategy) {
  Survey* survey = palloc(sizeof(Survey));
  PageSet in_use;
  ListCell* cell;

  *survey = (Survey){.rel = rel,
                     .strategy = strategy,
                     .by_head = create_table(sizeof(BlockNumber), sizeof(SurveyedBlock)),
                     .heads_by_id = create_table(sizeof(uint64), sizeof(HeadOfId)),
                     .free_pages = free_pages_create()};

  Assert(has_vacuum_lock(rel));
  table_lock(rel, TABLE_LOCK_LOADING, ExclusiveLock);
  uint64 first_new_id = meta_next_block_id(rel);
  table_unlock(rel, TABLE_LOCK_LOADING, ExclusiveLock);

  page_set_init(&in_use);
  read_map(survey, &in_use);
  foreach (cell, survey->blocks) {
    maintenance_pause();
    read_head(survey, lfirst(cell), &in_use);
  }

  BlockNumber end = RelationGetNumberOfBlocks(rel);
  for (BlockNumber physical = META_PAGE + 1; physical < end; physical++) {
    if (page_set_contains(&in_use, physical)) continue;
    maintenance_pause();
    sweep_page(survey, physical, first_new_id);
  }
  pfree(in_use.words);
  return survey;
}

CachedBlock* survey_load_block(const Survey* survey, BlockNumber head) {
  Buffer buffer = ReadBuffer(survey->rel, head);

  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  CachedBlock* block = block_cache_get(survey->rel, buffer);
  UnlockReleaseBuffer(buffer);

  if (block != NULL && block_load_directory(survey->rel, block) &&
      block_load_all(survey->rel, block, survey->strategy))
    return block;
  damage_in_block(survey->rel, head, "it cannot be read whole", true);
  return NULL;
}

double survey_count_rows(const Survey* survey) {
  BlockNumber end = meta_counts(survey->rel).logical_end;
  bool any_stale = false;
  double rows = 0;
  MapReader reader;
  ListCell* cell;

  foreach (cell, survey->blocks) {
    const SurveyedBlock* block = lfirst(cell);

    if (!block->committed) continue;
    if (block->live_pages == block->logical_count)
      rows += block->row_count;
    else
      any_stale = true;
  }

  map_reader_start(&reader, survey->rel, MAP_FORWARD);
  for (BlockNumber logical = 0; any_stale && logical < end; logical++) {
    MapEntry entry = map_reader_get(&reader, logical);
    const SurveyedBlock* block =
        entry_is_packed(entry) ? survey_block(survey, entry_page(entry)) : NULL;
    PackedPage packed = {0};

    if (block != NULL && block->committed && block->live_pages != block->logical_count &&
        packed_page_read(&packed, survey->rel, logical, LOAD_LAYOUT))
      rows += packed.layout.row_count;
  }
  return rows;
}
