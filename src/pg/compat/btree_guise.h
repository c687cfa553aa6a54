/*
 * The planner knows B-trees and some of their operator families by number, and gives other ordered
 * indexes less: no proof of uniqueness, no look at the index's ends for an estimate, and no
 * conditions made from subnets, booleans, LIKE on a pattern class, or row comparisons. Version 18
 * lacks only the last two. So we describe an avq_btree to it as the B-tree that it behaves like.
 *
 * Only the planner's own description changes. The executor takes the method and the families from
 * the catalog, and a plan names nothing but operators.
 */
#ifndef AVQ_BTREE_GUISE_H
#define AVQ_BTREE_GUISE_H

#include "nodes/pathnodes.h"

/*
 * A column gets the B-tree family that has exactly its own family's operators, if there is one. If
 * every column does, the index gets the B-tree's method too.
 */
void btree_guise_put_on(IndexOptInfo* index);

/*
 * Must be called on each path of such an index, since the executor gives row comparisons to real
 * B-trees alone. (a, b) > (1, 2) becomes the index condition a >= 1, and stays as a filter.
 */
void btree_guise_loosen_rows(PlannerInfo* root, IndexPath* path);

#endif
