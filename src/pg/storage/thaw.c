#include "postgres.h"

#include "access/visibilitymap.h"
#include "miscadmin.h"

#include "pg/storage/block_rows.h"
#include "pg/storage/crash_point.h"
#include "pg/storage/damage.h"
#include "pg/storage/packed_page.h"
#include "pg/storage/packing_debt.h"
#include "pg/storage/thaw.h"
#include "pg/storage/visibility_bits.h"

static HeapTupleHeader tuple_at(Page page, OffsetNumber offset) {
  return (HeapTupleHeader)PageGetItem(page, PageGetItemId(page, offset));
}

static bool place_tuple(Page page, OffsetNumber offset, HeapTuple tuple) {
  PageHeader header = (PageHeader)page;

  if (MAXALIGN(tuple->t_len) > PageGetExactFreeSpace(page)) return false;
  header->pd_upper -= MAXALIGN(tuple->t_len);
  memcpy(page + header->pd_upper, tuple->t_data, tuple->t_len);
  ItemIdSetNormal(PageGetItemId(page, offset), header->pd_upper, tuple->t_len);
  return true;
}

/* Leaves t_ctid to be set once the page has a place. */
static void decode_page(Relation rel, const PackedPage* packed, Page page) {
  const AvqPageLayout* layout = &packed->layout;
  uint32 row = layout->first_row;
  BlockHold* hold = NULL;

  block_hold(&hold, CurrentMemoryContext, packed->block);
  PageInit(page, BLCKSZ, 0);
  ((PageHeader)page)->pd_lower += layout->item_count * sizeof(ItemIdData);

  for (OffsetNumber offset = FirstOffsetNumber; offset <= layout->item_count; offset++) {
    uint16 item = layout_item(layout, offset);

    if (item == AVQ_ITEM_UNUSED) PageSetHasFreeLinePointers(page);
    if (item != AVQ_ITEM_ROW) continue;

    HeapTuple tuple = block_hold_form_tuple(hold, RelationGetDescr(rel), row++, &packed->origin);
    if (!place_tuple(page, offset, tuple))
      damage_in_block(rel, packed->block->head_page, "a page's rows do not fit a page", false);
    heap_freetuple(tuple);
  }

  for (OffsetNumber offset = FirstOffsetNumber; offset <= layout->item_count; offset++) {
    uint16 target = layout_item(layout, offset);

    if (target == AVQ_ITEM_ROW || layout_item(layout, target) != AVQ_ITEM_ROW) continue;
    ItemIdSetRedirect(PageGetItemId(page, offset), target);
    HeapTupleHeaderSetHeapOnly(tuple_at(page, target));
    tuple_at(page, target)->t_infomask |= HEAP_UPDATED;
  }
  block_hold_release(&hold);
}

static void point_tuples_at_themselves(Page page, BlockNumber physical) {
  for (OffsetNumber offset = PageGetMaxOffsetNumber(page); offset >= FirstOffsetNumber; offset--) {
    if (ItemIdIsNormal(PageGetItemId(page, offset)))
      ItemPointerSet(&tuple_at(page, offset)->t_ctid, physical, offset);
  }
}

/* Writes the page, both entries and the visibility bits in one record, or loses a race. */
static bool flip_to_loose(Relation rel, const LogicalPage* page, Page decoded, Buffer target,
                          Buffer bits) {
  BlockNumber physical = BufferGetBlockNumber(target);
  MapLock lock;

  if (!map_lock(&lock, rel, page->number, physical, MAP_WRITE)) return false;
  if (*lock.entries[MAP_FORWARD] != entry_for_block(page->physical) || !free_pages_seize(target)) {
    map_unlock(&lock);
    return false;
  }

  Page image = map_begin_record(&lock, target);
  memcpy(image, decoded, BLCKSZ);
  point_tuples_at_themselves(image, physical);
  *lock.entries[MAP_FORWARD] = physical;
  *lock.entries[MAP_REVERSE] = reverse_entry_for(page->number);
  bool bits_locked = visibility_bits_clear(lock.record, bits, page->number);

  map_unlock(&lock);
  if (bits_locked) LockBuffer(bits, BUFFER_LOCK_UNLOCK);
  LockBuffer(target, BUFFER_LOCK_UNLOCK);
  return true;
}

/* The pin on the head keeps the origin that we copy from being frozen behind our back. */
static Buffer try_thaw(Relation rel, const LogicalPage* page, const PackedPage* packed) {
  /* Packing a lone page again would not shrink anything. */
  int stale_rows = packed->block->head->logical_count > 1 ? packed->layout.row_count : 0;
  Buffer bits = InvalidBuffer;
  PGAlignedBlock decoded;

  decode_page(rel, packed, decoded.data);
  visibilitymap_pin(rel, page->number, &bits);

  Buffer target = free_pages_pin(rel, NULL);
  crash_point("thaw-page-found");
  map_node_provide(rel, MAP_REVERSE, BufferGetBlockNumber(target));
  bool flipped = flip_to_loose(rel, page, decoded.data, target, bits);
  ReleaseBuffer(bits);

  if (!flipped) {
    if (map_read(rel, page->number) != entry_for_block(page->physical))
      free_pages_add(rel, NULL, BufferGetBlockNumber(target));
    ReleaseBuffer(target);
    return InvalidBuffer;
  }
  crash_point("thaw-flipped");
  packing_debt_add_page(rel, stale_rows);
  return target;
}

Buffer thaw_and_pin(Relation rel, BlockNumber logical) {
  PackedPage packed = {.must_succeed = true};
  Buffer thawed = InvalidBuffer;

  while (!BufferIsValid(thawed)) {
    LogicalPage page = logical_page_lock(rel, logical, NULL);

    if (page.state == PAGE_LOOSE) {
      LockBuffer(page.buffer, BUFFER_LOCK_UNLOCK);
      return page.buffer;
    }
    if (page.state == PAGE_UNUSED) {
      ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
              errmsg("table \"%s\" has no page %u", RelationGetRelationName(rel), logical));
    }
    if (packed_page_open(&packed, rel, &page, LOAD_PAGE_ROWS) == OPEN_DONE)
      thawed = try_thaw(rel, &page, &packed);
    logical_page_unpin(&page);
    CHECK_FOR_INTERRUPTS();
  }
  return thawed;
}
