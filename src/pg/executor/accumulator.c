#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "utils/float.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/executor/accumulator.h"
#include "pg/executor/evaluator.h"
#include "pg/executor/filter.h"
#include "pg/executor/fold.h"
#include "pg/executor/owned.h"
#include "pg/executor/partial_state.h"
#include "pg/executor/permission.h"
#include "pg/query/expression.h"
#include "pg/query/formula_steps.h"

struct Accumulator {
  const Aggref* call;
  AggregateKind kind;
  Accumulator* worker; /* itself, unless another keeps the totals */
  Batch* batch;

  Filter* filter;
  Evaluator* argument;
  int column; /* if the argument is one */
  FormulaSteps* steps;
  AvqFormula* formula; /* has vectors of its own, so it lasts only for a scan */
  MemoryContext formula_context;
  AvqTotals* totals;

  /* The state of a fold; or the part of a numeric sum that is beyond the core. */
  Fold* fold;
  AvqExtremes* extremes;
  AvqCodeKind ordered_kind;
  bool sorts_by_bytes;
  bool ties_are_identical;
};

static FormulaSteps* steps_with_values(const Expr* expr, Batch* batch, PlanState* parent) {
  FormulaSteps formula;

  /* The parameters of a plan that is only being explained may have no values. */
  if (parent->state->es_top_eflags & EXEC_FLAG_EXPLAIN_ONLY || !formula_steps_of(expr, &formula))
    return NULL;
  for (int i = 0; i < formula.count; i++) {
    bool is_null;

    if (formula.steps[i].operation != AVQ_CONSTANT) continue;
    formula.steps[i].argument = evaluate_fixed(ExecInitExpr((Expr*)formula.constants[i], parent),
                                               batch, CurrentMemoryContext, &is_null);
    if (is_null) return NULL;
  }
  return memcpy(palloc(sizeof(formula)), &formula, sizeof(formula));
}

static AvqFormula* formula_of(Accumulator* accumulator) {
  if (accumulator->formula != NULL) return accumulator->formula;

  MemoryContext caller = MemoryContextSwitchTo(accumulator->formula_context);
  core_check(avq_formula_create(accumulator->steps->steps, accumulator->steps->count,
                                &accumulator->formula));
  OWN(accumulator->formula, avq_formula_destroy);
  MemoryContextSwitchTo(caller);
  return accumulator->formula;
}

static void add_fold(Accumulator* accumulator, Oid function, Oid type) {
  accumulator->fold = palloc(sizeof(Fold));
  fold_init(accumulator->fold, function, type, accumulator->call->inputcollid);
}

static void prepare_totals(Accumulator* accumulator, const Expr* argument, PlanState* parent) {
  core_check(
      avq_totals_create(accumulator->kind.total, accumulator->kind.input, &accumulator->totals));
  OWN(accumulator->totals, avq_totals_destroy);
  if (argument != NULL)
    accumulator->steps = steps_with_values(argument, accumulator->batch, parent);
  if (accumulator->steps != NULL)
    accumulator->formula_context =
        AllocSetContextCreate(CurrentMemoryContext, "avq formula", ALLOCSET_SMALL_SIZES);
  if (accumulator->kind.input == AVQ_NUMERIC) add_fold(accumulator, F_NUMERIC_ADD, NUMERICOID);
}

static void prepare_fold(Accumulator* accumulator, const Expr* argument) {
  int32 modifier = exprTypmod((const Node*)argument);
  Oid type = getBaseTypeAndTypmod(exprType((const Node*)argument), &modifier);
  Oid collation = accumulator->call->inputcollid;

  add_fold(accumulator, accumulator->kind.transition, type);
  if (accumulator->kind.extreme == EXTREME_NONE || accumulator->column == NO_COLUMN) return;

  core_check(avq_extremes_create(&accumulator->extremes));
  OWN(accumulator->extremes, avq_extremes_destroy);
  accumulator->ordered_kind = ordered_range_kind(type);
  accumulator->sorts_by_bytes = sorts_by_bytes(type, collation);
  if (type == TEXTOID || (type == BPCHAROID && modifier >= 0))
    accumulator->ties_are_identical =
        OidIsValid(collation) && get_collation_isdeterministic(collation);
  else
    accumulator->ties_are_identical =
        accumulator->ordered_kind == AVQ_CODES_INTEGERS || (type == NUMERICOID && modifier >= 0);
}

static bool can_work_for(const Accumulator* worker, const Accumulator* other) {
  return worker->totals != NULL && other->kind.form != STATE_FOLDED &&
         worker->kind.total == other->kind.total && worker->kind.input == other->kind.input &&
         equal(worker->call->args, other->call->args) &&
         equal(worker->call->aggfilter, other->call->aggfilter);
}

Accumulator* accumulator_create(const Aggref* call, Batch* batch, PlanState* parent,
                                List* earlier) {
  Accumulator* accumulator = palloc0(sizeof(Accumulator));
  Expr* argument = aggregate_argument(call);
  ListCell* cell;

  accumulator->call = call;
  accumulator->batch = batch;
  if (!aggregate_kind_of(call, &accumulator->kind))
    elog(ERROR, "aggregate %u cannot be computed on codes", call->aggfnoid);
  /* The server's node above checks the aggregate itself, and its other functions. */
  require_execute_for_aggregate(accumulator->kind.transition, call->aggfnoid);
  foreach (cell, earlier) {
    accumulator->worker = lfirst(cell);
    if (can_work_for(accumulator->worker, accumulator)) return accumulator;
  }

  accumulator->worker = accumulator;
  if (call->aggfilter != NULL) accumulator->filter = filter_create(call->aggfilter, batch, parent);
  if (argument != NULL) accumulator->argument = evaluator_create(argument, batch, parent);
  accumulator->column = argument != NULL ? expression_as_column(argument) : NO_COLUMN;
  if (accumulator->kind.form == STATE_FOLDED)
    prepare_fold(accumulator, argument);
  else
    prepare_totals(accumulator, argument, parent);
  return accumulator;
}

/* Equal values can look different, and then it matters which of them comes last. */
static void drop_hopeless_rows(Accumulator* accumulator, AvqGroups* groups, AvqRowMask* rows) {
  AvqCodeSpace space = batch_code_space(accumulator->batch, accumulator->column);
  bool ordered = space.kind == AVQ_CODES_DICTIONARY
                     ? accumulator->sorts_by_bytes && space.strings_are_bare
                     : space.kind == accumulator->ordered_kind && space.range_is_strict &&
                           space.first_entry == space.end;
  AvqExtremeRule rule =
      accumulator->kind.extreme == EXTREME_MIN ? AVQ_LOWEST_CODE : AVQ_HIGHEST_CODE;

  if (!ordered && !(space.code_fixes_bytes && accumulator->ties_are_identical)) return;
  core_check(avq_extremes_filter(accumulator->extremes, ordered ? rule : AVQ_EACH_CODE_ONCE, groups,
                                 accumulator->batch->reader, accumulator->column, rows));
}

static void add_to_fold(Accumulator* accumulator, AvqGroups* groups, AvqRowMask* rows) {
  if (accumulator->extremes != NULL && accumulator->batch->coded)
    drop_hopeless_rows(accumulator, groups, rows);
  if (!avq_mask_is_empty(rows))
    fold_add(accumulator->fold, groups, evaluator_values(accumulator->argument, rows), rows);
}

static bool add_without_values(Accumulator* accumulator, AvqGroups* groups, AvqRowMask* rows) {
  Batch* batch = accumulator->batch;
  bool done = accumulator->argument == NULL;

  if (batch->coded && accumulator->kind.total == AVQ_TOTAL_COUNT &&
      accumulator->column != NO_COLUMN) {
    core_check(avq_reader_drop_nulls(batch->reader, accumulator->column, rows));
    done = true;
  }
  if (done) {
    core_check(avq_totals_count_rows(accumulator->totals, groups, rows));
  } else if (batch->coded && accumulator->steps != NULL) {
    core_check(avq_totals_add_formula(accumulator->totals, groups, formula_of(accumulator),
                                      batch->reader, rows, &done));
  }
  return done;
}

static void add_to_totals(Accumulator* accumulator, AvqGroups* groups, AvqRowMask* rows) {
  if (!add_without_values(accumulator, groups, rows)) {
    const AvqValues* values = evaluator_values(accumulator->argument, rows);

    core_check(avq_totals_add_values(accumulator->totals, groups, values, rows));
    if (!avq_mask_is_empty(rows)) fold_add(accumulator->fold, groups, values, rows);
  }
  if (avq_totals_overflowed(accumulator->totals)) float_overflow_error();
}

void accumulator_add(Accumulator* accumulator, AvqGroups* groups) {
  AvqRowMask rows = accumulator->batch->selected;

  if (accumulator->worker != accumulator) return;
  if (accumulator->filter != NULL) filter_rows(accumulator->filter, &rows);
  if (avq_mask_is_empty(&rows)) return;
  if (accumulator->totals != NULL)
    add_to_totals(accumulator, groups, &rows);
  else
    add_to_fold(accumulator, groups, &rows);
}

Datum accumulator_state(Accumulator* accumulator, uint32 group, bool* is_null) {
  const Accumulator* worker = accumulator->worker;
  NullableDatum folded =
      worker->fold != NULL ? fold_result(worker->fold, group) : (NullableDatum){0};
  AvqTotal total;

  Assert(worker->worker == worker && (worker->totals != NULL || worker->fold != NULL));
  *is_null = folded.isnull;
  if (worker->totals == NULL) return folded.value;
  avq_totals_get(worker->totals, group, &total);
  return partial_state_of(&accumulator->kind, &total, folded.value, is_null);
}

Size accumulator_memory(const Accumulator* accumulator) {
  return (accumulator->totals != NULL ? avq_totals_memory(accumulator->totals) : 0) +
         (accumulator->fold != NULL ? fold_memory(accumulator->fold) : 0) +
         (accumulator->extremes != NULL ? avq_extremes_memory(accumulator->extremes) : 0);
}

void accumulator_clear(Accumulator* accumulator) {
  if (accumulator->totals != NULL) avq_totals_clear(accumulator->totals);
  if (accumulator->fold != NULL) fold_clear(accumulator->fold);
  if (accumulator->extremes != NULL) avq_extremes_clear(accumulator->extremes);
}

void accumulator_reset(Accumulator* accumulator) {
  accumulator_clear(accumulator);
  if (accumulator->filter != NULL) filter_reset(accumulator->filter);
  if (accumulator->argument != NULL) evaluator_release(accumulator->argument);
  if (accumulator->formula != NULL) MemoryContextReset(accumulator->formula_context);
  accumulator->formula = NULL;
}
