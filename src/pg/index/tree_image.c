#include "postgres.h"

#include "pg/index/tree_image.h"

void image_init(Page image, int level) {
  PageInit(image, BLCKSZ, sizeof(TreeTrailer));
  *trailer_of(image) =
      (TreeTrailer){.level = level, .format_version = INDEX_FORMAT_VERSION, .magic = TREE_MAGIC};
}

/* Unlike PageAddItem, this raises no error, so it can be used in a critical section. */
static TreeItem* make_room(Page image, int index, Size size) {
  Assert(index >= 0 && index <= item_count(image) && size <= MAX_ITEM_SIZE);

  PageHeader header = (PageHeader)image;
  ItemId place = PageGetItemId(image, index + 1);

  if (MAXALIGN(size) + sizeof(ItemIdData) > PageGetExactFreeSpace(image)) return NULL;
  memmove(place + 1, place, (item_count(image) - index) * sizeof(ItemIdData));
  header->pd_lower += sizeof(ItemIdData);
  header->pd_upper -= MAXALIGN(size);
  ItemIdSetNormal(place, header->pd_upper, size);
  return (TreeItem*)(image + header->pd_upper);
}

bool image_insert(Page image, int index, uint32 number, const IndexTupleData* tuple,
                  const void* rest, Size rest_size) {
  Size rest_offset = ITEM_HEADER_SIZE + IndexTupleSize(tuple);
  TreeItem* item = make_room(image, index, rest_offset + rest_size);

  if (item == NULL) return false;
  item->number = number;
  memcpy((char*)item + ITEM_HEADER_SIZE, tuple, IndexTupleSize(tuple));
  if (rest_size > 0) memcpy((char*)item + rest_offset, rest, rest_size);
  item->checksum = item_checksum(item);
  return true;
}

bool image_add_tuple(Page image, uint32 number, const IndexTupleData* tuple) {
  static const IndexTupleData no_tuple = {.t_info = sizeof(IndexTupleData)};
  bool is_first_child = trailer_of(image)->level > 0 && item_count(image) == 0;

  return image_insert(image, item_count(image), number, is_first_child ? &no_tuple : tuple, NULL,
                      0);
}

bool image_add_items(Page image, const TreePage* from, int first, int end) {
  for (int index = first; index < end; index++) {
    const TreeItem* item = tree_item(from, index);
    Size size = tree_item_size(from->page, index);
    TreeItem* copy = make_room(image, item_count(image), size);

    if (copy == NULL) return false;
    memcpy(copy, item, size);
  }
  return true;
}

void image_seal(Page image) { trailer_of(image)->checksum = trailer_checksum(image); }
