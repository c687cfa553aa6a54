/* Tells the planner what an avq_btree can do, and at what cost. */
#ifndef AVQ_INDEX_COST_H
#define AVQ_INDEX_COST_H

#include "nodes/pathnodes.h"

/* avq_btree's amcostestimate. */
void index_estimate_cost(PlannerInfo* root, IndexPath* path, double loop_count, Cost* startup,
                         Cost* total, Selectivity* selectivity, double* correlation, double* pages);

/* Lets the planner use the table's avq_btree indexes as it would use B-trees. */
void index_describe_to_planner(RelOptInfo* rel);

#endif
