#include "postgres.h"

#include "port/pg_crc32c.h"

#include "pg/index/tree_page.h"

uint32 tree_checksum(const void* bytes, Size size) {
  pg_crc32c crc;

  INIT_CRC32C(crc);
  COMP_CRC32C(crc, bytes, size);
  FIN_CRC32C(crc);
  return crc;
}

uint32 trailer_checksum(Page page) {
  TreeTrailer covered = *trailer_of(page);

  covered.checksum = (uint32)((PageHeader)page)->pd_lower << 16 | ((PageHeader)page)->pd_upper;
  return tree_checksum(&covered, sizeof(covered));
}

uint32 item_checksum(const TreeItem* item) {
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
  Assert(BlockNumberIsValid(block));

  Buffer buffer = ReadBuffer(tree->rel, block);

  Assert(buffer_is_unlocked(buffer));
  LockBuffer(buffer, mode);
  return (TreePage){tree, buffer, block, BufferGetPage(buffer)};
}

void tree_page_verify(const TreePage* at, int level) {
  Assert(buffer_is_locked(at->buffer));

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
  Assert(buffer_is_locked(at->buffer));
  Assert(index >= 0 && index < item_count(at->page));

  const char* problem = tree_item_problem(at->page, index);

  if (unlikely(problem != NULL)) tree_page_damaged(at, problem);
  return (const TreeItem*)PageGetItem(at->page, PageGetItemId(at->page, index + 1));
}

static inline void prefetch_item(Page page, int index) {
  __builtin_prefetch(page + ItemIdGetOffset(PageGetItemId(page, index + 1)) % BLCKSZ);
}

int tree_page_search(const TreePage* at, int first, int end, const Probe* probe, bool or_at) {
  Assert(first >= 0 && end <= item_count(at->page));

  while (first < end) {
    int middle = first + (end - first) / 2;

    /* Either may be next, and waiting for it would take longer than comparing. */
    prefetch_item(at->page, (first + middle) / 2);
    prefetch_item(at->page, Min((middle + 1 + end) / 2, end - 1));
    if (order_of_tuple(at->tree, &tree_item(at, middle)->tuple, probe) < (or_at ? 0 : 1))
      first = middle + 1;
    else
      end = middle;
  }
  return first;
}
