/* Adds a page to the tree when one is full, for inserts and for VACUUM. */
#ifndef AVQ_SPLIT_H
#define AVQ_SPLIT_H

#include "pg/index/tree_page.h"

/*
 * Releases a page that lacks room for something at the probe, and makes one step toward splitting
 * it: the split itself, or that of a full ancestor. Then the caller tries again from the root.
 * `in_one_place` says that inserts keep coming there, so that the rest of the page can stay full.
 */
void tree_split(const TreePage* full, const Probe* probe, bool in_one_place);

#endif
