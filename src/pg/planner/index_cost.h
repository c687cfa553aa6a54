/* Tells the planner what an avq_btree can do, and at what cost. */
#ifndef AVQ_INDEX_COST_H
#define AVQ_INDEX_COST_H

#include "nodes/pathnodes.h"

/* avq_btree's amcostestimate. */
void index_estimate_cost(PlannerInfo* root, IndexPath* path, double loop_count, Cost* startup,
                         Cost* total, Selectivity* selectivity, double* correlation, double* pages);

/* Lets the planner match `WHERE flag` to the boolean columns of avq_btree indexes. */
void index_reveal_booleans(RelOptInfo* rel);

#endif
