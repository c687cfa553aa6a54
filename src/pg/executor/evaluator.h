/*
 * Has the server evaluate an expression on a batch's rows. One that depends on a single column is
 * evaluated once for each code that a row asks for, and so never on a value that no row brings.
 */
#ifndef AVQ_EVALUATOR_H
#define AVQ_EVALUATOR_H

#include "pg/executor/batch.h"

typedef struct Evaluator Evaluator;

/* `parent` is the plan node that the expression belongs to. */
Evaluator* evaluator_create(Expr* expr, Batch* batch, PlanState* parent);

bool evaluator_is_true(Evaluator* evaluator, uint32 row);
/* Removes the rows for which it is not true. */
void evaluator_filter(Evaluator* evaluator, AvqRowMask* rows);
/* For these selected rows. The results last until the next call, or the next batch. */
const AvqValues* evaluator_values(Evaluator* evaluator, const AvqRowMask* mask);
/* The same, but the rows that are not `wanted` may be given NULL without being evaluated. */
const AvqValues* evaluator_wanted_values(Evaluator* evaluator, const AvqRowMask* mask,
                                         const AvqRowMask* wanted);

/* Evaluates on a value of its sole column, which need not be any row's. */
bool evaluator_is_true_of(Evaluator* evaluator, Datum value, bool is_null);

/* Whose codes its results follow: its sole column, a view of that, or else NO_COLUMN. */
int evaluator_source(const Evaluator* evaluator);
/* Evaluates on a code of that, which need not be any row's. The result lasts until the next. */
Datum evaluator_value_of_code(Evaluator* evaluator, uint64 code, bool* is_null);
/* Appends the sources of all its columns. */
List* evaluator_add_sources(const Evaluator* evaluator, List* sources);

/* Frees its memory, until it is used again. */
void evaluator_release(Evaluator* evaluator);

/* An expression with no columns. The value is allocated in `context`. */
Datum evaluate_fixed(ExprState* state, Batch* batch, MemoryContext context, bool* is_null);

#endif
