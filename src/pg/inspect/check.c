/* avq_check(). It takes only a reader's lock, so whatever looks wrong is looked at again. */
#include "postgres.h"

#include "access/heapam.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/guc.h"

#include "pg/core_call.h"
#include "pg/inspect/index_inspect.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/block_rows.h"
#include "pg/storage/damage.h"
#include "pg/storage/packed_page.h"
#include "pg/storage/page_set.h"

/* A fault that outlasts this many looks is not just a change in progress. */
enum { LOOKS = 4 };

typedef struct Check {
  Relation rel;
  ReturnSetInfo* result;
  PageSet heads_checked;
  PageSet heads_reported;
  BlockHold* hold;
} Check;

static void report(Check* check, BlockNumber physical, const char* problem) {
  inspect_report(check->result, check->rel, physical, problem);
}

/* Returns whether there is a sound metapage to go on from. */
static bool check_metapage(Check* check) {
  if (RelationGetNumberOfBlocks(check->rel) == 0) return false;

  Buffer buffer = damage_tolerant_read(check->rel, META_PAGE, NULL);
  bool sound = false;

  if (BufferIsValid(buffer)) {
    if (!meta_exists(check->rel)) {
      ReleaseBuffer(buffer);
      return false;
    }
    LockBuffer(buffer, BUFFER_LOCK_SHARE);
    sound = page_kind(BufferGetPage(buffer)) == PAGE_META && page_is_intact(BufferGetPage(buffer));
    UnlockReleaseBuffer(buffer);
  }
  if (!sound) report(check, META_PAGE, "the metapage is damaged");
  return sound;
}

static bool check_map_nodes(Check* check) {
  bool sound = true;
  ListCell* cell;

  foreach (cell, map_node_list(check->rel)) {
    const PlacedNode* node = lfirst(cell);

    if (!node->intact) report(check, node->physical, "a page of the map is damaged");
    sound = sound && node->intact;
  }
  return sound;
}

static const char* loose_page_problem(Page page) {
  PageHeader header = (PageHeader)page;

  if (PageIsAllVisible(page)) return "a loose page is marked all-visible";
  if (PageGetMaxOffsetNumber(page) > MaxHeapTuplesPerPage) return "a loose page has too many items";
  for (OffsetNumber offset = PageGetMaxOffsetNumber(page); offset >= FirstOffsetNumber; offset--) {
    ItemId item = PageGetItemId(page, offset);

    if (ItemIdIsNormal(item) && (ItemIdGetOffset(item) < header->pd_upper ||
                                 ItemIdGetOffset(item) + ItemIdGetLength(item) > BLCKSZ))
      return "a row lies outside its loose page";
  }
  return NULL;
}

static const char* decoding_problem(Check* check, CachedBlock* block) {
  int columns = RelationGetNumberOfAttributes(check->rel);
  Datum values[MaxTupleAttributeNumber];
  bool nulls[MaxTupleAttributeNumber];
  AvqRowHeader header;
  uint32 filled;

  if (!block_has_columns(block, RelationGetDescr(check->rel))) return block->failure;
  block_hold(&check->hold, CurrentMemoryContext, block);
  AvqCursor* cursor = block_hold_cursor(check->hold, RelationGetDescr(check->rel));
  for (uint32 row = 0; row < avq_block_row_count(block->coded); row++) {
    AvqStatus status = avq_cursor_header(cursor, row, &header);

    if (status == AVQ_OK) status = avq_cursor_read(cursor, row, 0, columns, values, nulls, &filled);
    if (status == AVQ_CORRUPT) return avq_error_message();
    core_check(status);
    CHECK_FOR_INTERRUPTS();
  }
  return NULL;
}

/* Reads the pages themselves, whatever this connection has cached. */
static const char* contents_problem(Check* check, CachedBlock* block) {
  for (uint32 body = 0; body < block->head->body_count; body++) {
    CHECK_FOR_INTERRUPTS();
    if (!block_read_body(check->rel, block, body, NULL, NULL))
      return psprintf("its page %u fails its checksum", block->head->bodies[body]);
  }
  return block_load_all(check->rel, block, NULL) ? decoding_problem(check, block) : block->failure;
}

/* Gives up the page's lock. */
static const char* block_problem(Check* check, const LogicalPage* page) {
  Assert(buffer_is_locked(page->buffer));

  bool first_look = !page_set_contains(&check->heads_checked, page->physical);
  bool sound = !first_look || block_head_is_sound(BufferGetPage(page->buffer));
  CachedBlock* block = sound ? block_cache_get(check->rel, page->buffer) : NULL;
  HeapTupleData origin = origin_tuple(check->rel, page->buffer);
  bool aborted = block != NULL && HeapTupleSatisfiesVacuum(&origin, FirstNormalTransactionId,
                                                           page->buffer) == HEAPTUPLE_DEAD;
  AvqPageLayout layout;

  LockBuffer(page->buffer, BUFFER_LOCK_UNLOCK);
  if (block == NULL) return "its first page fails its checksum";
  if (aborted) return NULL;
  if (!block_load_directory(check->rel, block) || !block_page_layout(block, page->number, &layout))
    return block->failure;

  const char* problem = first_look ? contents_problem(check, block) : NULL;
  if (problem == NULL) page_set_add(&check->heads_checked, page->physical);
  return problem;
}

static const char* page_problem(Check* check, BlockNumber logical, BlockNumber* physical) {
  LogicalPage page = logical_page_lock(check->rel, logical, NULL);
  const char* problem = NULL;

  *physical = page.physical;
  if (page.state == PAGE_DAMAGED) return "the page is not what the map says it is";
  if (page.state == PAGE_LOOSE) {
    problem = loose_page_problem(BufferGetPage(page.buffer));
    LockBuffer(page.buffer, BUFFER_LOCK_UNLOCK);
    if (problem == NULL && map_logical_of(check->rel, page.physical) != logical)
      problem = "the reverse map does not know a loose page";
  } else if (page.state == PAGE_PACKED) {
    problem = block_problem(check, &page);
    if (problem != NULL) problem = psprintf("block %u is damaged: %s", page.physical, problem);
  }
  logical_page_unpin(&page);
  return problem;
}

static void check_logical_pages(Check* check) {
  BlockNumber end = meta_counts(check->rel).logical_end;
  MapReader reader;

  map_reader_start(&reader, check->rel, MAP_FORWARD);
  for (BlockNumber logical = 0; logical < end; logical++) {
    MapEntry entry = map_reader_get(&reader, logical);
    BlockNumber physical = entry_page(entry);
    const char* problem = NULL;

    if (entry == MAP_UNUSED || page_set_contains(&check->heads_reported, physical)) continue;
    for (int look = 0; look < LOOKS && (look == 0 || problem != NULL); look++) {
      CHECK_FOR_INTERRUPTS();
      problem = page_problem(check, logical, &physical);
    }
    if (problem == NULL) continue;
    report(check, physical, problem);
    page_set_add(&check->heads_reported, physical);
  }
}

static bool maps_agree(Relation rel, BlockNumber logical, BlockNumber physical) {
  MapLock lock;

  if (!map_lock(&lock, rel, logical, physical, MAP_READ))
    return map_logical_of(rel, physical) != logical;

  bool agree = *lock.entries[MAP_REVERSE] != reverse_entry_for(logical) ||
               *lock.entries[MAP_FORWARD] == physical;
  map_unlock(&lock);
  return agree;
}

static void check_reverse_map(Check* check) {
  BlockNumber end = RelationGetNumberOfBlocks(check->rel);
  MapReader reader;

  map_reader_start(&reader, check->rel, MAP_REVERSE);
  for (BlockNumber physical = 0; physical < end; physical++) {
    BlockNumber logical = reverse_entry_page(map_reader_get(&reader, physical));

    CHECK_FOR_INTERRUPTS();
    if (BlockNumberIsValid(logical) && !maps_agree(check->rel, logical, physical))
      report(check, physical, "the reverse map names a logical page that is elsewhere");
  }
}

static void check_table(Relation rel, ReturnSetInfo* result) {
  Check check = {.rel = rel, .result = result};

  page_set_init(&check.heads_checked);
  page_set_init(&check.heads_reported);
  if (check_metapage(&check) && check_map_nodes(&check)) {
    check_logical_pages(&check);
    check_reverse_map(&check);
  }
  block_hold_release(&check.hold);
}

static void check_part(Relation part, void* result) {
  /*
   * So that a page that fails the server's own checksum is reported like any other. It lasts as
   * long as the visit.
   */
  set_config_option("avq.skip_damaged_blocks", "on", PGC_SUSET, PGC_S_SESSION, GUC_ACTION_SAVE,
                    true, 0, false);
  (part->rd_index != NULL ? index_check : check_table)(part, result);
}

PG_FUNCTION_INFO_V1(avq_check);

Datum avq_check(PG_FUNCTION_ARGS) {
  Relation rel = inspect_lock_avq(PG_GETARG_OID(0), AVQ_TABLES_OR_INDEXES);

  InitMaterializedSRF(fcinfo, 0);
  inspect_avq_parts(rel, check_part, fcinfo->resultinfo);
  inspect_unlock(rel);
  return (Datum)0;
}
