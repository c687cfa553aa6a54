#include "postgres.h"

#include "pg/storage/block_rows.h"
#include "pg/storage/damage.h"
#include "pg/storage/page_decode.h"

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

void page_decode(Relation rel, TupleDesc desc, const PackedPage* packed, Page page) {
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

    HeapTuple tuple = block_hold_form_tuple(hold, desc, row++, &packed->origin);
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

void page_decode_set_place(Page page, BlockNumber physical) {
  for (OffsetNumber offset = PageGetMaxOffsetNumber(page); offset >= FirstOffsetNumber; offset--) {
    if (ItemIdIsNormal(PageGetItemId(page, offset)))
      ItemPointerSet(&tuple_at(page, offset)->t_ctid, physical, offset);
  }
}
