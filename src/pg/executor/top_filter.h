/*
 * Drops the rows that cannot be among the first of an order. It keeps the best values of the first
 * sort key so far; the worst of those is a bound, which becomes a set of each block's codes.
 */
#ifndef AVQ_TOP_FILTER_H
#define AVQ_TOP_FILTER_H

#include "pg/executor/batch.h"

/* The items of its list of expressions. The last two are bigints, and may be NULL. */
enum {
  TOP_ORDER, /* the sort operator, between the column and a dummy */
  TOP_NULLS_FIRST,
  TOP_ANY_ORDER, /* whether the answer is the same in whatever order the rows come */
  TOP_LIMIT,
  TOP_OFFSET,
};

typedef struct TopFilter TopFilter;

TopFilter* top_filter_create(List* expressions, Batch* batch, PlanState* parent);
void top_filter_reset(TopFilter* top);

/* Whether the batch's block is best read against this direction, so that good rows come first. */
bool top_filter_reverses_block(const TopFilter* top, ScanDirection direction);
/* By the bounds of the reader's vector. */
bool top_filter_may_match(TopFilter* top);
/* By their codes, before any other condition. */
void top_filter_codes(TopFilter* top);
/* By their values, for at least one row that has passed all conditions. These tighten the bound. */
void top_filter_values(TopFilter* top);

/* As in ORDER BY, after the column. */
const char* top_filter_direction(const TopFilter* top);

#endif
