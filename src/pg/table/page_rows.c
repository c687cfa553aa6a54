#include "postgres.h"

#include "miscadmin.h"

#include "pg/settings.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/block_rows.h"
#include "pg/storage/damage.h"
#include "pg/storage/page_decode.h"
#include "pg/table/fetch.h"
#include "pg/table/page_rows.h"
#include "pg/table/row_search.h"

/*
 * Opening a block in the cache pays once a reader takes this many pages in a row, with gaps of no
 * more than so many.
 */
enum { PAGES_WORTH_A_BLOCK = 32, MAX_NEAR_GAP = 8 };

/* Which rows to pick. Without a snapshot, all of them. */
typedef struct Selection {
  Snapshot snapshot;
  bool lock_rows;
  const OffsetNumber* roots;
  int root_count;
  TransactionId oldest_xmin;
} Selection;

void page_rows_init(PageRows* rows, Relation rel, BlockPart block_part) {
  rows->rel = rel;
  rows->context = CurrentMemoryContext;
  rows->strategy = NULL;
  rows->block_part = block_part;
  rows->single_pass = rows->reads_ahead = false;
  rows->hold = NULL;
  rows->window = NULL;
  rows->near_pages = 0;
  page_rows_release(rows);
}

void page_rows_release(PageRows* rows) {
  rows->logical = InvalidBlockNumber;
  rows->count = 0;
  rows->must_let_go = rows->is_crowded_out = false;
  rows->ahead = (ReadAhead){0};
  if (rows->window != NULL) row_window_free(rows->window);
  rows->window = NULL;
  block_hold_release(&rows->hold);
}

static PickedRow picked_under(const Selection* selection, OffsetNumber offset) {
  PickedRow picked = {.offset = offset, .verdict = HEAPTUPLE_LIVE};

  if (selection->snapshot != NULL) {
    picked.dirty_xmin = selection->snapshot->xmin;
    picked.dirty_xmax = selection->snapshot->xmax;
  }
  return picked;
}

static void pick_loose_chains(PageRows* rows, const LogicalPage* page, const Selection* selection) {
  for (int i = 0; i < selection->root_count; i++) {
    HotChain chain = hot_chain_from(selection->roots[i]);
    HeapTupleData version;

    if (hot_chain_find_visible(&chain, rows->rel, page, selection->snapshot, &version, NULL)) {
      rows->picked[rows->count++] =
          picked_under(selection, ItemPointerGetOffsetNumber(&version.t_self));
    }
  }
}

static void pick_loose_rows(PageRows* rows, const LogicalPage* page, const Selection* selection) {
  Page contents = BufferGetPage(page->buffer);

  for (OffsetNumber offset = FirstOffsetNumber; offset <= rows->item_count; offset++) {
    ItemId item = PageGetItemId(contents, offset);

    rows->dead_items += ItemIdIsDead(item);
    if (!ItemIdIsNormal(item)) continue;

    HeapTupleData tuple = heap_page_tuple(rows->rel, contents, page->physical, offset);
    if (selection->snapshot == NULL) {
      rows->picked[rows->count++] = (PickedRow){
          .offset = offset,
          .verdict = HeapTupleSatisfiesVacuum(&tuple, selection->oldest_xmin, page->buffer)};
    } else if (loose_row_is_visible(rows->rel, page, &tuple, selection->snapshot,
                                    selection->lock_rows)) {
      rows->picked[rows->count++] = picked_under(selection, offset);
    }
  }
}

static void read_loose(PageRows* rows, const LogicalPage* page, const Selection* selection) {
  Assert(buffer_is_locked(page->buffer) && !PageIsAllVisible(BufferGetPage(page->buffer)));
  rows->item_count = PageGetMaxOffsetNumber(BufferGetPage(page->buffer));
  if (rows->item_count > MaxHeapTuplesPerPage)
    damage_in_block(rows->rel, page->physical, "a page has too many rows", false);

  if (selection->roots != NULL)
    pick_loose_chains(rows, page, selection);
  else
    pick_loose_rows(rows, page, selection);
  if (rows->count > 0) memcpy(rows->copy.data, BufferGetPage(page->buffer), BLCKSZ);
}

static void pick_packed_rows(PageRows* rows, const Selection* selection, PickedRow model) {
  const AvqPageLayout* layout = &rows->layout;

  if (selection->roots != NULL) {
    for (int i = 0; i < selection->root_count; i++) {
      model.offset = layout_follow_root(layout, selection->roots[i]);
      if (model.offset == InvalidOffsetNumber) continue;
      model.row = layout_row_at(layout, model.offset);
      rows->picked[rows->count++] = model;
    }
    return;
  }

  model.row = layout->first_row;
  for (model.offset = FirstOffsetNumber; model.offset <= layout->item_count; model.offset++) {
    if (layout->items != NULL && layout->items[model.offset - 1] != AVQ_ITEM_ROW) continue;
    rows->picked[rows->count++] = model;
    model.row++;
  }
}

static bool lock_picked(PageRows* rows, const LogicalPage* page, const PackedPage* packed,
                        Snapshot snapshot) {
  OffsetNumber offsets[MaxHeapTuplesPerPage];

  for (int i = 0; i < rows->count; i++) offsets[i] = rows->picked[i].offset;
  return packed_rows_lock(rows->rel, page, packed, offsets, rows->count, snapshot);
}

/* Rows are fetched only as they are stored, and so must be sure to exist until then. */
static bool may_fetch_later(const Selection* selection) {
  return selection->snapshot == NULL || IsMVCCSnapshot(selection->snapshot);
}

static bool is_scanning(const PageRows* rows, const Selection* selection) {
  return rows->block_part == LOAD_WHOLE_BLOCK ||
         (!selection->lock_rows && rows->near_pages >= PAGES_WORTH_A_BLOCK);
}

/* Keeps the block in the cache for the page's rows, if it has to or may. */
static OpenResult hold_block(PageRows* rows, const Selection* selection, PackedPage* packed,
                             bool needs_rows) {
  CachedBlock* block = packed->block;
  bool may_hold =
      selection->snapshot == NULL || block_cache_may_hold(block, block->rows_memory, rows->hold);

  if (!may_hold && block_is_fetchable(block) && may_fetch_later(selection) &&
      !settings.skip_damaged_blocks) {
    rows->is_crowded_out = true;
    packed->block = NULL;
    return OPEN_DONE;
  }
  if (needs_rows) {
    OpenResult result =
        packed_page_load(packed, rows->rel, may_hold ? rows->block_part : LOAD_PAGE_ROWS);

    if (result != OPEN_DONE) return result;
  }
  if (rows->single_pass) block_cache_move_on(rows->rel, rows->hold, rows->logical);
  rows->must_let_go = !may_hold && !block_is_fetchable(block);
  block_hold(&rows->hold, rows->context, block);
  return OPEN_DONE;
}

static void adopt_layout(PageRows* rows, const PackedPage* packed) {
  rows->block = packed->name;
  rows->block_rows = packed->row_count;
  rows->origin = packed->origin;
  rows->layout = packed->layout;
  rows->item_count = packed->layout.item_count;
  if (packed->layout.items != NULL)
    rows->layout.items =
        memcpy(rows->items, packed->layout.items, rows->item_count * sizeof(uint16));
}

/* Gives up the page's lock. Returns false if the page must be read again. */
static bool read_packed(PageRows* rows, const LogicalPage* page, const Selection* selection,
                        PackedPage* packed) {
  if (selection->snapshot != NULL &&
      !packed_rows_are_visible(rows->rel, page, selection->snapshot)) {
    LockBuffer(page->buffer, BUFFER_LOCK_UNLOCK);
    return true;
  }

  PickedRow model = picked_under(selection, InvalidOffsetNumber);
  if (selection->snapshot == NULL && page->state == PAGE_PACKED &&
      block_head_in_buffer_is_sound(page->buffer)) {
    HeapTupleData origin = origin_tuple(rows->rel, page->buffer);

    model.verdict = HeapTupleSatisfiesVacuum(&origin, selection->oldest_xmin, page->buffer);
  }

  /* A reader that was refused the block does not ask again until the next one. */
  rows->is_crowded_out = rows->is_crowded_out && rows->block.head == page->physical;
  packed->in_buffers =
      may_fetch_later(selection) && (rows->is_crowded_out || !is_scanning(rows, selection));

  OpenResult result = packed_page_open(packed, rows->rel, page, LOAD_LAYOUT);
  if (result == OPEN_DONE && packed->block != NULL)
    result = hold_block(rows, selection, packed, model.verdict != HEAPTUPLE_DEAD);
  if (result != OPEN_DONE) return result == OPEN_SKIPPED;
  adopt_layout(rows, packed);
  if (packed->block == NULL) block_hold_release(&rows->hold);
  pick_packed_rows(rows, selection, model);
  return !selection->lock_rows || lock_picked(rows, page, packed, selection->snapshot);
}

static void note_nearness(PageRows* rows, BlockNumber logical) {
  bool is_near = BlockNumberIsValid(rows->logical) &&
                 Max(logical, rows->logical) - Min(logical, rows->logical) <= MAX_NEAR_GAP;

  rows->near_pages = is_near ? Min(rows->near_pages + 1, PAGES_WORTH_A_BLOCK) : 0;
}

static void read_page(PageRows* rows, BlockNumber logical, const Selection* selection) {
  PackedPage packed = {.strategy = rows->strategy};
  bool done = false;

  note_nearness(rows, logical);
  while (!done) {
    CHECK_FOR_INTERRUPTS();

    LogicalPage page = logical_page_lock(rows->rel, logical, rows->strategy);
    check_snapshot_age(rows->rel, &page, selection->snapshot);
    if (rows->must_let_go) page_rows_release(rows);
    rows->logical = logical;
    rows->physical = page.physical;
    rows->packed = page.state == PAGE_PACKED || page.state == PAGE_DAMAGED;
    rows->count = rows->dead_items = rows->item_count = 0;

    if (rows->packed) {
      done = read_packed(rows, &page, selection, &packed);
      logical_page_unpin(&page);
    } else {
      if (page.state == PAGE_LOOSE) read_loose(rows, &page, selection);
      logical_page_unlock(&page);
      if (page.state == PAGE_LOOSE && rows->reads_ahead)
        read_ahead_after(&rows->ahead, rows->rel, logical, rows->strategy);
      done = true;
    }
  }
}

void page_rows_read_visible(PageRows* rows, BlockNumber logical, Snapshot snapshot,
                            bool lock_rows) {
  read_page(rows, logical, &(Selection){.snapshot = snapshot, .lock_rows = lock_rows});
}

void page_rows_read_chains(PageRows* rows, BlockNumber logical, Snapshot snapshot,
                           const OffsetNumber* roots, int root_count) {
  Selection selection = {
      .snapshot = snapshot, .lock_rows = true, .roots = roots, .root_count = root_count};

  read_page(rows, logical, &selection);
}

void page_rows_read_all(PageRows* rows, BlockNumber logical, TransactionId oldest_xmin) {
  read_page(rows, logical, &(Selection){.oldest_xmin = oldest_xmin});
}

void page_rows_unpack(PageRows* rows, TupleTableSlot* slot) {
  PackedPage packed = {.block = rows->hold->block, .origin = rows->origin, .layout = rows->layout};

  Assert(rows->packed && page_rows_can_unpack(rows));
  ExecClearTuple(slot);
  page_decode(rows->rel, slot->tts_tupleDescriptor, &packed, rows->copy.data);
  page_decode_set_place(rows->copy.data, rows->logical);
  block_hold_release(&rows->hold);
  rows->packed = rows->must_let_go = false;
}

static PackedPlace place_of(const PageRows* rows, int index) {
  return (PackedPlace){rows->rel, rows->block, rows->block_rows, InvalidBuffer,
                       rows->picked[index].row};
}

/* If its block has been replaced, the row is found through the map: its reader can still see it. */
void page_rows_fetch(PageRows* rows, int index, TupleTableSlot* slot) {
  PackedPlace place = place_of(rows, index);
  ItemPointerData tid = page_rows_tid(rows, index);

  if (slot_store_fetched(slot, &place, &rows->origin, &tid) == NULL ||
      fetch_row_version(rows->rel, &tid, SnapshotAny, slot))
    return;
  ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
          errmsg("row (%u,%u) of table \"%s\" was removed while it was being read", rows->logical,
                 rows->picked[index].offset, RelationGetRelationName(rows->rel)));
}

static HeapTuple form_packed(PageRows* rows, int index) {
  TupleDesc desc = RelationGetDescr(rows->rel);
  PackedPlace place = place_of(rows, index);

  if (rows->hold != NULL) return block_hold_form_tuple(rows->hold, desc, place.row, &rows->origin);
  Assert(has_vacuum_lock(rows->rel));
  if (rows->window == NULL) rows->window = row_window_create(rows->context, desc, true, NULL, true);

  const char* failure = row_window_move_to(rows->window, &place);
  if (failure != NULL) damage_in_block(rows->rel, rows->block.head, failure, false);
  return row_window_form(rows->window, &rows->origin);
}

HeapTupleHeader page_rows_header(PageRows* rows, int index) {
  return rows->packed ? &rows->origin.header : page_rows_loose_tuple(rows, index).t_data;
}

HeapTuple page_rows_form(PageRows* rows, int index) {
  if (!rows->packed) {
    HeapTupleData stored = page_rows_loose_tuple(rows, index);

    return heap_copytuple(&stored);
  }

  HeapTuple tuple = form_packed(rows, index);
  ItemPointerSet(&tuple->t_self, rows->physical, rows->picked[index].offset);
  tuple->t_data->t_ctid = tuple->t_self;
  tuple->t_tableOid = RelationGetRelid(rows->rel);
  return tuple;
}

int page_rows_find(const PageRows* rows, OffsetNumber offset) {
  int low = 0;
  int high = rows->count;

  while (low < high) {
    int middle = (low + high) / 2;

    if (rows->picked[middle].offset < offset)
      low = middle + 1;
    else
      high = middle;
  }
  return low < rows->count && rows->picked[low].offset == offset ? low : -1;
}

int page_rows_find_root(PageRows* rows, OffsetNumber root) {
  if (root < FirstOffsetNumber || root > rows->item_count) return -1;

  ItemId item = PageGetItemId(rows->copy.data, root);
  if (ItemIdIsRedirected(item)) return page_rows_find(rows, ItemIdGetRedirect(item));

  int index = page_rows_find(rows, root);
  return index >= 0 && !HeapTupleHeaderIsHeapOnly(page_rows_header(rows, index)) ? index : -1;
}

void page_rows_roots(PageRows* rows, OffsetNumber* roots) {
  if (rows->count == 0) return;
  if (!rows->packed) {
    heap_get_root_tuples(rows->copy.data, roots);
    return;
  }

  for (OffsetNumber offset = FirstOffsetNumber; offset <= rows->item_count; offset++)
    roots[offset - 1] = offset;
  for (OffsetNumber offset = FirstOffsetNumber; offset <= rows->item_count; offset++) {
    uint16 target = layout_item(&rows->layout, offset);

    if (layout_item(&rows->layout, target) == AVQ_ITEM_ROW) roots[target - 1] = offset;
  }
}
