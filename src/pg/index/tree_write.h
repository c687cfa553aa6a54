/* Changes pages, in generic WAL records. Each record leaves a whole and valid tree. */
#ifndef AVQ_TREE_WRITE_H
#define AVQ_TREE_WRITE_H

#include "pg/index/tree_page.h"

typedef struct PageChange {
  const TreePage* at; /* locked exclusively */
  Page image;         /* NULL to free the page */
} PageChange;

/* Replay locks the pages in this order, so a parent must come before its children. */
void tree_write(const PageChange* changes, int count);

/* Inserts an entry as the item at that index. There must be room. */
void tree_write_entry(const TreePage* leaf, int index, const IndexTupleData* tuple);

/* A free page or a new one, locked exclusively. Waits for no page lock. */
TreePage tree_take_page(const Tree* tree);
bool tree_page_is_free(Page page);
/* Sets a page aside for that, in `tree->reserved`. Returns false if the disk is full. */
bool tree_reserve_page(const Tree* tree);

#endif
