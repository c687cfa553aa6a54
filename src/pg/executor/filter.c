#include "postgres.h"

#include "executor/executor.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/executor/engine_filter.h"
#include "pg/executor/filter.h"
#include "pg/executor/key_search.h"
#include "pg/executor/owned.h"
#include "pg/executor/path_search.h"

struct Filter {
  Batch* batch;
  const Condition* condition;
  List* parts;
  Evaluator* evaluator; /* of any but AND and OR */
  EngineFilter* engine; /* NULL if it does not suit the engine */

  ExprState* operand;
  bool operand_known;
  Comparison comparison;

  /* These and the operand's value are in the context, which is empty between scans. */
  MemoryContext context;
  bool started;
  AvqPattern* pattern;
  AvqCodeSet* codes;
  uint64 searched_block;
  bool has_codes;
};

static void prepare_comparison(Filter* filter, PlanState* parent) {
  filter->operand = ExecInitExpr(filter->condition->operand, parent);
  fmgr_info(filter->condition->compare, &filter->comparison.compare);
}

static void prepare_like(Filter* filter) {
  const text* pattern = DatumGetTextPP(castNode(Const, filter->condition->operand)->constvalue);

  core_check(avq_pattern_create(VARDATA_ANY(pattern), VARSIZE_ANY_EXHDR(pattern),
                                GetDatabaseEncoding() == PG_UTF8, &filter->pattern));
  OWN(filter->pattern, avq_pattern_destroy);
}

static Filter* filter_for(const Condition* condition, Batch* batch, PlanState* parent) {
  Filter* filter = palloc0(sizeof(Filter));
  ListCell* cell;

  check_stack_depth();
  filter->batch = batch;
  filter->condition = filter->comparison.condition = condition;
  foreach (cell, condition->parts)
    filter->parts = lappend(filter->parts, filter_for(lfirst(cell), batch, parent));
  if (filter->parts != NIL) return filter;

  filter->engine = engine_filter_create(condition->expr, batch, parent->state);
  filter->evaluator = evaluator_create(condition->expr, batch, parent);
  filter->context = AllocSetContextCreate(CurrentMemoryContext, "avq filter", ALLOCSET_SMALL_SIZES);
  if (condition->kind != CONDITION_LIKE && condition->operand != NULL)
    prepare_comparison(filter, parent);
  if (filter_is_cast(filter))
    filter->comparison.cast = evaluator_create(condition->path.cast, batch, parent);
  return filter;
}

Filter* filter_create(Expr* expr, Batch* batch, PlanState* parent) {
  Filter* filter = filter_for(condition_analyze(expr), batch, parent);

  if (filter->parts != NIL && filter->condition->safety == MAY_FAIL)
    filter->engine = engine_filter_create(expr, batch, parent->state);
  return filter;
}

bool filter_is_cast(const Filter* filter) { return filter->condition->path.cast != NULL; }

List* filter_add_sources(const Filter* filter, List* sources) {
  ListCell* cell;

  foreach (cell, filter->parts) sources = filter_add_sources(lfirst(cell), sources);
  return filter->evaluator != NULL ? evaluator_add_sources(filter->evaluator, sources) : sources;
}

void filter_reset(Filter* filter) {
  ListCell* cell;

  foreach (cell, filter->parts) filter_reset(lfirst(cell));
  if (filter->evaluator != NULL) evaluator_release(filter->evaluator);
  if (filter->engine != NULL) engine_filter_reset(filter->engine);
  if (filter->context != NULL) MemoryContextReset(filter->context);
  filter->started = filter->operand_known = false;
  filter->searched_block = 0;
}

static void start(Filter* filter) {
  const Condition* condition = filter->condition;
  MemoryContext caller = MemoryContextSwitchTo(filter->context);

  if ((condition->safety != MAY_FAIL && condition->kind != CONDITION_TWO_COLUMNS) ||
      filter_is_cast(filter)) {
    core_check(avq_code_set_create(&filter->codes));
    OWN(filter->codes, avq_code_set_destroy);
  }
  if (condition->kind == CONDITION_LIKE) prepare_like(filter);
  filter->started = true;
  MemoryContextSwitchTo(caller);
}

static void list_elements(Comparison* comparison, ArrayType* array) {
  int16 length;
  bool by_value;
  char alignment;
  bool* nulls;
  int count;

  get_typlenbyvalalign(ARR_ELEMTYPE(array), &length, &by_value, &alignment);
  deconstruct_array(array, ARR_ELEMTYPE(array), length, by_value, alignment, &comparison->operands,
                    &nulls, &count);
  for (int i = 0; i < count; i++)
    if (!nulls[i]) comparison->operands[comparison->operand_count++] = comparison->operands[i];
}

static void compute_operand(Filter* filter) {
  Comparison* comparison = &filter->comparison;
  bool is_null;

  Assert(!filter->operand_known);

  Datum value = evaluate_fixed(filter->operand, filter->batch, filter->context, &is_null);
  MemoryContext caller = MemoryContextSwitchTo(filter->context);

  comparison->operand_count = 0;
  if (!is_null && filter->condition->operand_is_array) {
    list_elements(comparison, DatumGetArrayTypeP(value));
  } else if (!is_null) {
    comparison->operands = palloc(sizeof(Datum));
    comparison->operands[comparison->operand_count++] = value;
  }
  MemoryContextSwitchTo(caller);
  filter->operand_known = true;
}

static bool search_codes(Filter* filter) {
  const Condition* condition = filter->condition;

  /* The search meets values of rows that are hidden, dead, or ruled out by other conditions. */
  Assert(filter->batch->coded && (condition->safety != MAY_FAIL || filter_is_cast(filter)));
  avq_code_set_clear(filter->codes);
  if (condition->kind == CONDITION_PATH)
    return path_search(filter->codes, filter->batch, &filter->comparison, filter->evaluator);
  if (condition->kind != CONDITION_NULL_TEST) {
    return code_search(filter->codes, filter->batch, condition->column,
                       filter->operand != NULL ? &filter->comparison : NULL, filter->evaluator);
  }

  AvqCodeSpace space = batch_code_space(filter->batch, condition->column);
  core_check(condition->negated ? avq_code_set_add(filter->codes, space.first_value, space.end)
                                : avq_code_set_add(filter->codes, 0, space.first_value));
  return true;
}

/* Whether its operand, if it has one, is known. */
static bool has_any_operand(Filter* filter, bool row_needs_it) {
  if (filter->operand == NULL || filter->operand_known) return true;
  if (!row_needs_it && filter->condition->safety == OPERAND_MAY_FAIL) return false;
  compute_operand(filter);
  return true;
}

bool filter_may_match_block(Filter* filter, Relation rel) {
  bool is_and = filter->condition->kind == CONDITION_AND;
  ListCell* cell;

  foreach (cell, filter->parts)
    if (filter_may_match_block(lfirst(cell), rel) != is_and) return !is_and;
  if (filter->parts != NIL) return is_and;
  return filter->condition->kind != CONDITION_COMPARISON || !has_any_operand(filter, false) ||
         key_search_may_match(rel, filter->batch->block, &filter->comparison);
}

/* Whether the set of passing codes is known for this block. */
static bool has_codes(Filter* filter, bool row_needs_it) {
  if (!filter->started) start(filter);
  if (filter->codes == NULL || !has_any_operand(filter, row_needs_it)) return false;
  if (filter->searched_block != filter->batch->block_number) {
    filter->has_codes = search_codes(filter);
    filter->searched_block = filter->batch->block_number;
  }
  return filter->has_codes;
}

bool filter_may_match(Filter* filter) {
  bool is_and = filter->condition->kind == CONDITION_AND;
  bool may_match = true;
  ListCell* cell;

  foreach (cell, filter->parts)
    if (filter_may_match(lfirst(cell)) != is_and) return !is_and;
  if (filter->parts != NIL) return is_and;

  if (has_codes(filter, false)) {
    core_check(avq_code_set_may_match(filter->codes, filter->batch->reader,
                                      evaluator_source(filter->evaluator), &may_match));
  }
  return may_match;
}

static bool filter_in_core(Filter* filter, AvqRowMask* rows) {
  const Condition* condition = filter->condition;
  AvqReader* reader = filter->batch->reader;
  bool done = has_codes(filter, true);

  if (done) {
    core_check(
        avq_code_set_filter(filter->codes, reader, evaluator_source(filter->evaluator), rows));
  } else if (filter->pattern != NULL) {
    core_check(avq_pattern_filter(filter->pattern, condition->negated, reader, condition->column,
                                  rows, &done));
  }
  if (done || filter->engine == NULL) return done;
  engine_filter_rows(filter->engine, rows);
  return true;
}

static void filter_by_any_part(Filter* filter, AvqRowMask* rows) {
  AvqRowMask failing = *rows;
  ListCell* cell;

  foreach (cell, filter->parts) {
    AvqRowMask passing = failing;

    filter_rows(lfirst(cell), &passing);
    avq_mask_subtract(&failing, &passing);
  }
  avq_mask_subtract(rows, &failing);
}

void filter_rows(Filter* filter, AvqRowMask* rows) {
  ListCell* cell;

  if (avq_mask_is_empty(rows)) return;
  if (filter->condition->kind == CONDITION_OR) {
    filter_by_any_part(filter, rows);
  } else if (filter->condition->kind == CONDITION_AND) {
    foreach (cell, filter->parts) filter_rows(lfirst(cell), rows);
  } else if (!filter->batch->coded || !filter_in_core(filter, rows)) {
    evaluator_filter(filter->evaluator, rows);
  }
}

bool filter_rows_ahead(Filter* filter, AvqRowMask* rows) {
  return filter->engine != NULL && engine_filter_ahead(filter->engine, rows);
}

bool filter_passes(Filter* filter, uint32 row) {
  bool is_and = filter->condition->kind == CONDITION_AND;
  ListCell* cell;

  if (filter->parts == NIL) return evaluator_is_true(filter->evaluator, row);
  foreach (cell, filter->parts)
    if (filter_passes(lfirst(cell), row) != is_and) return !is_and;
  return is_and;
}

List* filter_add_projectors(const Filter* filter, List* projectors) {
  const Projector* own = filter->engine != NULL ? engine_filter_projector(filter->engine) : NULL;
  ListCell* cell;

  foreach (cell, filter->parts) projectors = filter_add_projectors(lfirst(cell), projectors);
  return own != NULL ? lappend(projectors, (Projector*)own) : projectors;
}
