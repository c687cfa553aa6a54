/* A set of page numbers, at a bit each. */
#ifndef AVQ_PAGE_SET_H
#define AVQ_PAGE_SET_H

#include "storage/block.h"

typedef struct PageSet {
  uint64* words;
  uint32 word_count;
} PageSet;

/* The set grows in the memory context that is current now. */
void page_set_init(PageSet* set);
void page_set_add(PageSet* set, BlockNumber page);
void page_set_remove(PageSet* set, BlockNumber page);
bool page_set_contains(const PageSet* set, BlockNumber page);
/* The lowest member from `from` on, or InvalidBlockNumber. */
BlockNumber page_set_next(const PageSet* set, BlockNumber from);

#endif
