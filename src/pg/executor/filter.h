/* Decides a condition for the rows of a batch. */
#ifndef AVQ_FILTER_H
#define AVQ_FILTER_H

#include "pg/executor/batch.h"

typedef struct Filter Filter;

Filter* filter_create(Expr* expr, Batch* batch, PlanState* parent);
/* Forgets the values of parameters, and frees memory. */
void filter_reset(Filter* filter);

/* Whether it can fail, and yet rule vectors out in the blocks where it cannot. */
bool filter_is_cast(const Filter* filter);
/* Appends the columns and views that it reads. */
List* filter_add_sources(const Filter* filter, List* sources);

/* Whether any row of the batch's block may pass, by its key filters. It needs no column loaded. */
bool filter_may_match_block(Filter* filter, Relation rel);

/* Whether any row of the reader's vector may pass, by its bounds. Raises no error of its own. */
bool filter_may_match(Filter* filter);
/* Removes the rows that fail, and tests no others. */
void filter_rows(Filter* filter, AvqRowMask* rows);
/* These two are for a caller that may stop before the batch ends. The first is as
 * engine_filter_ahead. */
bool filter_rows_ahead(Filter* filter, AvqRowMask* rows);
bool filter_passes(Filter* filter, uint32 row);

/* Appends those that it has used, for EXPLAIN. */
List* filter_add_projectors(const Filter* filter, List* projectors);

#endif
