/* Offers the planner AvqAggregate for GROUP BY and aggregates, and AvqDistinct for DISTINCT. */
#ifndef AVQ_PLANNER_AGGREGATE_PATH_H
#define AVQ_PLANNER_AGGREGATE_PATH_H

#include "nodes/pathnodes.h"

void aggregate_paths_add(PlannerInfo* root, RelOptInfo* input, RelOptInfo* grouped,
                         GroupPathExtraData* details);
void select_distinct_paths_add(PlannerInfo* root, RelOptInfo* input, RelOptInfo* distinct);

#endif
