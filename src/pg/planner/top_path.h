/* Scans that drop the rows which cannot be among the first of an order. */
#ifndef AVQ_TOP_PATH_H
#define AVQ_TOP_PATH_H

#include "pg/planner/cost.h"

typedef struct TopRows {
  List* expressions; /* for a TopFilter */
  bool scans_backward;
  bool parallel_safe; /* a worker can compute the limit and the offset */
  double share;       /* of the rows, that it lets through */
} TopRows;

/* For a query of one table with ORDER BY and LIMIT. Returns false for any other. */
bool top_rows_of_query(PlannerInfo* root, RelOptInfo* rel, TopRows* top);
/* For a query's only aggregate. Returns false unless it is min() or max(). */
bool top_rows_of_aggregate(PlannerInfo* root, RelOptInfo* rel, const Aggref* call, TopRows* top);

#endif
