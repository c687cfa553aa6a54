#include "postgres.h"

#include "pg/storage/block_rows.h"
#include "pg/storage/damage.h"
#include "pg/storage/page_decode.h"
#include "pg/storage/row_window.h"

static HeapTupleHeader tuple_at(Page page, OffsetNumber offset) {
  return (HeapTupleHeader)PageGetItem(page, PageGetItemId(page, offset));
}

static void form_from_cache(PageTuples* tuples, TupleDesc desc, const PackedPage* packed) {
  BlockHold* hold = NULL;

  block_hold(&hold, CurrentMemoryContext, packed->block);
  for (uint32 i = 0; i < tuples->row_count; i++)
    tuples->rows[i] =
        block_hold_form_tuple(hold, desc, packed->layout.first_row + i, &packed->origin);
  block_hold_release(&hold);
}

static const char* form_from_buffers(PageTuples* tuples, Relation rel, TupleDesc desc,
                                     const PackedPage* packed) {
  RowWindow* window = row_window_create(CurrentMemoryContext, desc, true, NULL, true);
  PackedPlace place = {rel, packed->name, packed->row_count, InvalidBuffer,
                       packed->layout.first_row};
  const char* failure = NULL;

  row_window_expect(window, packed->layout.row_count);
  for (tuples->row_count = 0; tuples->row_count < packed->layout.row_count; place.row++) {
    failure = row_window_move_to(window, &place);
    if (failure != NULL) break;
    tuples->rows[tuples->row_count++] = row_window_form(window, &packed->origin);
  }
  row_window_free(window);
  if (failure != NULL) page_tuples_free(tuples);
  return failure;
}

const char* page_tuples_form(PageTuples* tuples, Relation rel, TupleDesc desc,
                             const PackedPage* packed) {
  const AvqPageLayout* layout = &packed->layout;

  Assert(layout->item_count <= MaxHeapTuplesPerPage);
  tuples->item_count = layout->item_count;
  tuples->row_count = layout->row_count;
  for (OffsetNumber offset = FirstOffsetNumber; offset <= layout->item_count; offset++)
    tuples->items[offset - 1] = layout_item(layout, offset);
  if (packed->block == NULL) return form_from_buffers(tuples, rel, desc, packed);
  form_from_cache(tuples, desc, packed);
  return NULL;
}

void page_tuples_free(PageTuples* tuples) {
  for (int row = 0; row < tuples->row_count; row++) heap_freetuple(tuples->rows[row]);
}

Size page_tuples_size(const PageTuples* tuples) {
  Size size = tuples->item_count * sizeof(ItemIdData);

  for (int row = 0; row < tuples->row_count; row++) size += MAXALIGN(tuples->rows[row]->t_len);
  return size;
}

static void place_tuple(Page page, OffsetNumber offset, HeapTuple tuple) {
  PageHeader header = (PageHeader)page;

  header->pd_upper -= MAXALIGN(tuple->t_len);
  memcpy(page + header->pd_upper, tuple->t_data, tuple->t_len);
  ItemIdSetNormal(PageGetItemId(page, offset), header->pd_upper, tuple->t_len);
}

static void place_redirects(const PageTuples* tuples, Page page) {
  AvqPageLayout layout = {.item_count = tuples->item_count, .items = tuples->items};

  for (OffsetNumber offset = FirstOffsetNumber; offset <= layout.item_count; offset++) {
    uint16 target = layout_item(&layout, offset);

    if (target == AVQ_ITEM_ROW || layout_item(&layout, target) != AVQ_ITEM_ROW) continue;
    ItemIdSetRedirect(PageGetItemId(page, offset), target);
    HeapTupleHeaderSetHeapOnly(tuple_at(page, target));
    tuple_at(page, target)->t_infomask |= HEAP_UPDATED;
  }
}

void page_tuples_lay_out(const PageTuples* tuples, Relation rel, BlockNumber head, Page page) {
  int row = 0;

  if (page_tuples_size(tuples) > HEAP_PAGE_SPACE)
    damage_in_block(rel, head, "a page's rows do not fit a page", false);
  PageInit(page, BLCKSZ, 0);
  ((PageHeader)page)->pd_lower += tuples->item_count * sizeof(ItemIdData);
  for (OffsetNumber offset = FirstOffsetNumber; offset <= tuples->item_count; offset++) {
    if (tuples->items[offset - 1] == AVQ_ITEM_UNUSED) PageSetHasFreeLinePointers(page);
    if (tuples->items[offset - 1] == AVQ_ITEM_ROW && row < tuples->row_count)
      place_tuple(page, offset, tuples->rows[row++]);
  }
  Assert(row == tuples->row_count);
  place_redirects(tuples, page);
}

void page_decode(Relation rel, TupleDesc desc, const PackedPage* packed, Page page) {
  BlockNumber head = packed->block->head_page;
  PageTuples tuples;

  page_tuples_form(&tuples, rel, desc, packed);
  page_tuples_lay_out(&tuples, rel, head, page);
  page_tuples_free(&tuples);
}

void page_decode_set_place(Page page, BlockNumber physical) {
  for (OffsetNumber offset = PageGetMaxOffsetNumber(page); offset >= FirstOffsetNumber; offset--) {
    if (ItemIdIsNormal(PageGetItemId(page, offset)))
      ItemPointerSet(&tuple_at(page, offset)->t_ctid, physical, offset);
  }
}
