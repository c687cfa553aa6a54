/* Takes pages out of the tree after VACUUM has thinned them. */
#ifndef AVQ_MERGE_H
#define AVQ_MERGE_H

#include "pg/index/tree.h"

/* Joins neighbouring pages that have become thin, on every level. Returns the pages freed. */
BlockNumber merge_thin_pages(const Tree* tree);

#endif
