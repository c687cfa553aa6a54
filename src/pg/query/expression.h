/* What the planner and the executor both need to know of an expression over one table's columns. */
#ifndef AVQ_EXPRESSION_H
#define AVQ_EXPRESSION_H

#include "nodes/primnodes.h"

#include "core/avq_query.h"

/* Columns are named by index: their attribute number less one. */
#define NO_COLUMN (-1)

/* The column that the expression is, apart from relabelling. */
int expression_as_column(const Expr* expr);
/* The only column that its value depends on, within one scan, and with no side effects. */
int expression_sole_column(const Expr* expr);
/* Whether the same inputs give the same result, with no side effects. It may be a list. */
bool expression_is_repeatable(const Expr* expr);
bool expression_has_placeholder(Node* node);
/* Whether it has one value throughout a scan. */
bool expression_is_fixed(const Expr* expr);
/* Whether that value is there to be had without any chance of an error. */
bool expression_is_given(const Expr* expr);
/* The columns that it reads, as a list of integers. A whole-row reference reads all `count`. */
List* expression_columns(const Node* node, int count);

/* Whether a higher value of its sole column never gives a lower result. */
bool expression_is_monotonic(const Expr* expr);

/* The kind of range whose codes are in the type's own order, or AVQ_CODES_NONE. */
AvqCodeKind ordered_range_kind(Oid type);
/* Whether the type's order under the collation is that of a dictionary of its bare strings. */
bool sorts_by_bytes(Oid type, Oid collation);

#endif
