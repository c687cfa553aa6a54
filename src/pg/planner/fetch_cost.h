/* What it costs to reach an avq table's rows through an index. */
#ifndef AVQ_FETCH_COST_H
#define AVQ_FETCH_COST_H

#include "pg/planner/profile.h"

/* Corrects the cost of an index or bitmap path, which the server has worked out as for a heap. */
void cost_adjust_fetches(PlannerInfo* root, RelOptInfo* rel, const TableProfile* profile,
                         Path* path);

/* The pages that such a path reads. A heap has no profile. */
double pages_of_fetches(PlannerInfo* root, RelOptInfo* rel, const TableProfile* profile,
                        Path* path);

#endif
