/*
 * The pages of an index. Items are numbered from 0, and each starts with a tuple.
 *
 * An inner page has an item for each child, with the separator at which the child starts; the first
 * has an empty tuple. A leaf has its runs, in order, and then its tail: single entries, in order
 * among themselves, that have not been merged into the runs yet.
 *
 * Each part has its own checksum, so that a lookup verifies only the bytes that it uses.
 */
#ifndef AVQ_TREE_PAGE_H
#define AVQ_TREE_PAGE_H

#include "storage/bufmgr.h"

#include "pg/index/tree.h"
#include "pg/storage/assert_locks.h"

/* The root never moves, and is never a leaf. */
enum { ROOT_PAGE = 0, INDEX_FORMAT_VERSION = 1, FREE_LEVEL = 0xFFFF };

/* Its last two bytes tell it from the special spaces of the server's own index methods. */
#define TREE_MAGIC 0xFF9AA7B1

typedef struct TreeTrailer {
  uint32 checksum; /* of the rest, and of the page's bounds of free space */
  uint16 level;    /* 0 for a leaf */
  uint16 run_count;
  uint32 format_version;
  uint32 magic;
} TreeTrailer;

/* A run of several entries goes on after its tuple, with a checksum and the core's body. */
typedef struct TreeItem {
  uint32 checksum; /* of the number and the tuple */
  uint32 number;   /* the child's page; or how many entries count, from the first */
  IndexTupleData tuple;
} TreeItem;

#define ITEM_HEADER_SIZE offsetof(TreeItem, tuple)
#define MAX_ITEM_SIZE (ITEM_HEADER_SIZE + MAX_ENTRY_SIZE)
#define TREE_PAGE_SPACE (BLCKSZ - SizeOfPageHeaderData - sizeof(TreeTrailer))

StaticAssertDecl(3 * (MAX_ITEM_SIZE + sizeof(ItemIdData)) <= TREE_PAGE_SPACE,
                 "items are too large");

/* A locked page whose trailer is sound. */
typedef struct TreePage {
  const Tree* tree;
  Buffer buffer;
  BlockNumber block;
  Page page;
} TreePage;

static inline TreeTrailer* trailer_of(Page page) { return (TreeTrailer*)(page + BLCKSZ) - 1; }
static inline int item_count(Page page) { return (int)PageGetMaxOffsetNumber(page); }
static inline bool is_leaf_page(Page page) { return trailer_of(page)->level == 0; }
static inline Size used_space(Page page) { return TREE_PAGE_SPACE - PageGetExactFreeSpace(page); }

static inline Size space_for_tuple(const IndexTupleData* tuple) {
  return sizeof(ItemIdData) + ITEM_HEADER_SIZE + IndexTupleSize(tuple);
}

uint32 tree_checksum(const void* bytes, Size size);
uint32 trailer_checksum(Page page);
uint32 item_checksum(const TreeItem* item);

/* These say what is wrong, or give NULL. */
const char* tree_page_problem(Page page);
const char* tree_item_problem(Page page, int index);
_Noreturn void tree_page_damaged(const TreePage* at, const char* problem);

/* The page is not verified yet. */
TreePage tree_page_lock_any(const Tree* tree, BlockNumber block, int mode);
/* Raises an error unless the page is sound, and of that level if one is given. */
void tree_page_verify(const TreePage* at, int level);
enum { ANY_LEVEL = -1 };

static inline void tree_page_release(const TreePage* at) {
  Assert(buffer_is_locked(at->buffer));
  UnlockReleaseBuffer(at->buffer);
}

/* Verified, up to the end of its tuple. */
const TreeItem* tree_item(const TreePage* at, int index);

static inline Size tree_item_size(Page page, int index) {
  return ItemIdGetLength(PageGetItemId(page, index + 1));
}

/* The first item in [first, end) that is after the probe, or with `or_at`, not before it. */
int tree_page_search(const TreePage* at, int first, int end, const Probe* probe, bool or_at);

#endif
