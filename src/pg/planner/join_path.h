/* Offers the planner hash joins that probe with codes. */
#ifndef AVQ_JOIN_PATH_H
#define AVQ_JOIN_PATH_H

#include "pg/planner/cost.h"

/* Adds AvqJoin paths, if the outer side is an avq table or a join that AvqJoin can do. */
void join_paths_add(PlannerInfo* root, RelOptInfo* joined, RelOptInfo* outer, RelOptInfo* inner,
                    JoinType type, JoinPathExtraData* details);

bool is_join_path(const Path* path);

/* The avq table that the relation's best AvqJoin scans, or NULL if it has none. */
RelOptInfo* join_path_scanned_table(RelOptInfo* joined);

/* That join, for a parent that takes batches. With workers, a partial path, or NULL if unsafe. */
Path* join_path_for_batches(PlannerInfo* root, RelOptInfo* joined, PathTarget* target, int workers);

#endif
