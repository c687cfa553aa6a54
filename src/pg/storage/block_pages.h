/*
 * Lets the core read a block in the buffers, with no copy. The pages that it has turned to lately
 * stay pinned until the visit ends, which is before the caller does anything else.
 *
 * On a primary, a pin is enough to keep a page that was found to be the block's: freeing it takes a
 * cleanup lock. Replay takes none, so on a standby the page at hand is share-locked as well.
 */
#ifndef AVQ_STORAGE_BLOCK_PAGES_H
#define AVQ_STORAGE_BLOCK_PAGES_H

#include "utils/rel.h"

#include "core/avq_fetch.h"
#include "pg/storage/block_head.h"

/* Names a block, which may be replaced at any time. Its id is never given to other contents. */
typedef struct BlockName {
  BlockNumber head;
  uint64 id;
} BlockName;

/* Enough for the pages of the directory, and those of a column or two. */
enum { VISIT_PINS = 8 };

typedef struct BlockVisit {
  AvqPages pages;
  BlockHead fields;
  const char* failure; /* set when the block has gone or is damaged */

  /* Private. */
  Relation rel;
  BlockName name;
  bool pins_suffice;
  bool owns_head;
  bool has_error;
  Buffer head;
  Buffer locked;
  int pin_count;
  struct {
    uint32 page;
    Buffer buffer;
  } pins[VISIT_PINS]; /* the latest first */
} BlockVisit;

/*
 * `head` is a pin of the caller's on a head that it has found sound, or InvalidBuffer. Hold no lock
 * on a page of the table. End the visit even if this returns false.
 */
bool block_visit_begin(BlockVisit* visit, Relation rel, BlockName name, Buffer head);
void block_visit_end(BlockVisit* visit);

/* Copies bytes of the block's image. */
bool block_visit_copy(BlockVisit* visit, Size offset, Size size, void* to);

/* Call with the status of each call into the core. Raises any error but the block's own failure. */
bool block_visit_accepts(BlockVisit* visit, AvqStatus status);

/* The working memory of this process's fetches. */
AvqFetcher* block_fetcher(void);

#endif
