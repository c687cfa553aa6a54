/* Paths that sort in the engine: for ORDER BY, with or without a limit, and for DISTINCT ON. */
#ifndef AVQ_PLANNER_SORT_PATH_H
#define AVQ_PLANNER_SORT_PATH_H

#include "nodes/pathnodes.h"

/* Of all rows. NULL if that is left to the server. */
Path* sort_path_create(PlannerInfo* root, RelOptInfo* rel, Path* input, List* pathkeys);

/* Whether a node can tell these columns apart by their expressions, as the server makes it do. */
bool columns_are_told_apart(const PathTarget* target);

void sort_paths_add(PlannerInfo* root, RelOptInfo* input, RelOptInfo* ordered);
void distinct_on_paths_add(PlannerInfo* root, RelOptInfo* input, RelOptInfo* distinct);

#endif
