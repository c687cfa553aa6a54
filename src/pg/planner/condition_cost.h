/* What a table's conditions cost, by the values on which they really run. */
#ifndef AVQ_PLANNER_CONDITION_COST_H
#define AVQ_PLANNER_CONDITION_COST_H

#include "pg/planner/profile.h"
#include "pg/query/condition.h"
#include "pg/settings.h"

/* The blocks' figures are times, and avq.decode_cost stands for about this many nanoseconds. */
static inline Cost cost_of_nanoseconds(double nanoseconds) {
  return nanoseconds * settings.decode_cost / 2;
}

/* Handing a packed row to the server's expressions. */
#define ROW_NANOSECONDS 20

/* For each row of the vectors that an AvqScan reads, of which a share `reaching` is to be tested.
 */
Cost cost_of_condition(PlannerInfo* root, const TableProfile* profile, const Condition* condition,
                       double reaching);

/* What decoding the strings and documents that the expressions read adds, for each row scanned. */
Cost cost_of_decoding(const TableProfile* profile, Node* expressions);

/*
 * The server charges a function on a long value as it does a comparison of integers. That matters
 * little beside the pages of a heap, but is most of the work here. This is what to add for each row
 * on which it evaluates a condition, or a list of them.
 */
Cost cost_of_long_arguments(PlannerInfo* root, const TableProfile* profile, Node* conditions);

#endif
