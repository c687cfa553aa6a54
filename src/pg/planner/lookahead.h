/*
 * The server evaluates an expression on a row only when the row is asked for, and a LIMIT, a
 * cursor or an EXISTS may stop asking at any time. A node that works on whole batches is ahead of
 * that. It may be used if nothing that it evaluates can fail, or if all its rows will be read.
 */
#ifndef AVQ_LOOKAHEAD_H
#define AVQ_LOOKAHEAD_H

#include "nodes/pathnodes.h"

#include "pg/query/condition.h"

/* Whether the relation is on the inner side of a semi or anti join, where one match is enough. */
bool is_only_tested_for_matches(PlannerInfo* root, RelOptInfo* rel);
/* Whether the query reads all of an unordered path of the relation before it gives a row. */
bool is_read_to_the_end(PlannerInfo* root, RelOptInfo* rel);

/* Whether no values of its columns make it raise an error. */
bool expression_cannot_fail(Expr* expr);
/* Whether any error from one of a table's conditions would have come before the first row. */
bool condition_may_run_ahead(const Condition* condition);
/* The same for all of the table's conditions. */
bool conditions_may_run_ahead(RelOptInfo* table);

#endif
