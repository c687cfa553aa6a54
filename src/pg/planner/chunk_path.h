/*
 * Paths for a parent that takes chunks. Such a parent pays less than a path's cost, since no row is
 * formed, and so its best path may be one that the server has dropped.
 */
#ifndef AVQ_PLANNER_CHUNK_PATH_H
#define AVQ_PLANNER_CHUNK_PATH_H

#include "nodes/pathnodes.h"

/* Whether an avq table with packed rows lies anywhere beneath the relation. */
bool rel_reads_packed_rows(PlannerInfo* root, RelOptInfo* rel);

/*
 * The cheapest path that gives the target for the relation's rows, in any order, or the cheapest
 * partial one. NULL if there is none. The target must be the relation's, or follow from that.
 */
Path* chunk_path_cheapest(PlannerInfo* root, RelOptInfo* rel, PathTarget* target, bool partial);

/* Otherwise its rows are collected. The executor decides for itself; this is only for costs. */
bool chunk_path_gives_chunks(Path* path);
/* What a parent that takes chunks pays for all the rows of any path, one of the above included. */
Cost chunk_path_cost(PlannerInfo* root, Path* path);

#endif
