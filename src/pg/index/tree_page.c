#include "postgres.h"

#include "port/pg_crc32c.h"

#include "pg/index/tree_page.h"

/* Its last two bytes tell it from the special spaces of the server's own index methods. */
#define TREE_MAGIC 0xFF9AA7B1

uint32 tree_checksum(const void* bytes, Size size) {
  pg_crc32c crc;

  INIT_CRC32C(crc);
  COMP_CRC32C(crc, bytes, size);
  FIN_CRC32C(crc);
  return crc;
}

static uint32 trailer_checksum(Page page) {
  TreeTrailer covered = *trailer_of(page);

  covered.checksum = (uint32)((PageHeader)page)->pd_lower << 16 | ((PageHeader)page)->pd_upper;
  return tree_checksum(&covered, sizeof(covered));
}

static uint32 item_checksum(const TreeItem* item) {
  return tree_checksum(&item->number, sizeof(item->number) + IndexTupleSize(&item->tuple));
}

const char* tree_page_problem(Page page) {
  if (PageGetSpecialSize(page) != sizeof(TreeTrailer) || trailer_of(page)->magic != TREE_MAGIC)
    return "it is not a page of an avq_btree index";
  return trailer_of(page)->checksum == trailer_checksum(page) ? NULL
                                                              : "its trailer fails its checksum";
}

const char* tree_item_problem(Page page, int index) {
  ItemId place = PageGetItemId(page, index + 1);
  Size offset = ItemIdGetOffset(place);
  Size size = ItemIdGetLength(place);
  const TreeItem* item = (const TreeItem*)(page + offset);

  if (offset != MAXALIGN(offset) || size < sizeof(TreeItem) || size > MAX_ITEM_SIZE ||
      offset + size > BLCKSZ || ITEM_HEADER_SIZE + IndexTupleSize(&item->tuple) > size)
    return "an item lies outside it";
  return item->checksum == item_checksum(item) ? NULL : "an item fails its checksum";
}

void tree_page_damaged(const TreePage* at, const char* problem) {
  ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
          errmsg("page %u of index \"%s\" is damaged: %s", at->block,
                 RelationGetRelationName(at->tree->rel), problem),
          errhint("REINDEX rebuilds the index from its table."));
}

TreePage tree_page_lock_any(const Tree* tree, BlockNumber block, int mode) {
  Buffer buffer = ReadBuffer(tree->rel, block);

  LockBuffer(buffer, mode);
  return (TreePage){tree, buffer, block, BufferGetPage(buffer)};
}

void tree_page_verify(const TreePage* at, int level) {
  const TreeTrailer* trailer = trailer_of(at->page);
  const char* problem = tree_page_problem(at->page);

  if (problem != NULL) tree_page_damaged(at, problem);
  if (trailer->format_version > INDEX_FORMAT_VERSION) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("index \"%s\" has format version %u, but this avq_am reads only up to %d",
                   RelationGetRelationName(at->tree->rel), trailer->format_version,
                   INDEX_FORMAT_VERSION),
            errhint("Install a newer avq_am, or rebuild the index with REINDEX."));
  }
  if (level != ANY_LEVEL && trailer->level != level)
    tree_page_damaged(at, "it is not on the level below its parent");
}

const TreeItem* tree_item(const TreePage* at, int index) {
  const char* problem = tree_item_problem(at->page, index);

  if (unlikely(problem != NULL)) tree_page_damaged(at, problem);
  return (const TreeItem*)PageGetItem(at->page, PageGetItemId(at->page, index + 1));
}

int tree_page_search(const TreePage* at, int first, int end, const Probe* probe, bool or_at) {
  while (first < end) {
    int middle = first + (end - first) / 2;

    if (order_of_tuple(at->tree, &tree_item(at, middle)->tuple, probe) < (or_at ? 0 : 1))
      first = middle + 1;
    else
      end = middle;
  }
  return first;
}

void image_init(Page image, int level) {
  PageInit(image, BLCKSZ, sizeof(TreeTrailer));
  *trailer_of(image) =
      (TreeTrailer){.level = level, .format_version = INDEX_FORMAT_VERSION, .magic = TREE_MAGIC};
}

/* Unlike PageAddItem, this raises no error, so it can be used in a critical section. */
static TreeItem* make_room(Page image, int index, Size size) {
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
