/* Offers the planner aggregation on codes. */
#ifndef AVQ_AGGREGATE_PATH_H
#define AVQ_AGGREGATE_PATH_H

#include "nodes/pathnodes.h"

/* Adds paths in which AvqAggregate makes partial states, and the server finalizes them. */
void aggregate_paths_add(PlannerInfo* root, RelOptInfo* input, RelOptInfo* grouped,
                         GroupPathExtraData* details);

#endif
