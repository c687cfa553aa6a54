/* Gives out logical page numbers and takes them back. */
#ifndef AVQ_NUMBERING_H
#define AVQ_NUMBERING_H

#include "pg/storage/free_pages.h"

/* The start of `count` unused numbers. The caller holds the numbering lock until it uses them. */
BlockNumber numbering_find_run(Relation rel, uint32 count);

/* A heap page's number, given now if it has none. Something must keep the page from being freed. */
BlockNumber numbering_of_heap_page(Relation rel, BlockNumber physical);

/* Frees a pinned loose page if it has no items and nobody else has it pinned. */
bool numbering_release_if_empty(Relation rel, BlockNumber logical, Buffer buffer);

/* Frees a page that has items but no number, if its rows were all rolled back. */
bool numbering_empty_if_aborted(Relation rel, BlockNumber physical);
/* Lowers the end of the logical pages, and drops map nodes that have emptied. */
void numbering_trim(Relation rel, FreePages* free_pages);

#endif
