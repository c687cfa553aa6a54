/* Opens a packed logical page for reading, and tells a block that has gone from a damaged one. */
#ifndef AVQ_PACKED_PAGE_H
#define AVQ_PACKED_PAGE_H

#include "pg/storage/block_cache.h"
#include "pg/storage/block_pages.h"

typedef enum BlockPart { LOAD_LAYOUT, LOAD_PAGE_ROWS, LOAD_WHOLE_BLOCK } BlockPart;

typedef enum OpenResult {
  OPEN_DONE,
  OPEN_RETRY,   /* start again from the map, with the same PackedPage */
  OPEN_SKIPPED, /* damaged, and the user has been warned */
} OpenResult;

/* Start with it zeroed, apart from the options. */
typedef struct PackedPage {
  bool must_succeed; /* overrides avq.skip_damaged_blocks */
  BufferAccessStrategy strategy;
  bool in_buffers; /* leaves the block out of the cache, if its rows can be fetched without */

  BlockName name;
  uint32 logical_count; /* of the block */
  uint32 row_count;
  CachedBlock* block; /* NULL if it was left out; not held, see block_cache_get */
  BlockOrigin origin;
  AvqPageLayout layout; /* its items are the block's, or else those below */
  uint16 items[MaxHeapTuplesPerPage];

  bool has_failed;
  uint64 failed_id;
} PackedPage;

/*
 * `page` is locked, and packed or damaged. This gives up its lock in any case, and leaves the pin
 * for the caller to release.
 */
OpenResult packed_page_open(PackedPage* packed, Relation rel, const LogicalPage* page,
                            BlockPart part);
/* Loads more of a page that is open. */
OpenResult packed_page_load(PackedPage* packed, Relation rel, BlockPart part);
/* Deals with block->failure after any other load from the open block. */
OpenResult packed_page_failed(PackedPage* packed, Relation rel);
/* The same after a failure to fetch from it. */
OpenResult packed_page_failed_with(PackedPage* packed, Relation rel, const char* failure);

/* Does it all, for callers that ignore visibility. False if the page is not packed, or skipped. */
bool packed_page_read(PackedPage* packed, Relation rel, BlockNumber logical, BlockPart part);

#endif
