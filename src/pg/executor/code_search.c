#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "pg/core_call.h"
#include "pg/executor/code_search.h"
#include "pg/query/expression.h"

/* Testing every entry pays only if rows outnumber them. */
enum { MIN_ROWS_PER_TESTED_CODE = 8, FEW_CODES = 64 };

static Datum value_of(Batch* batch, int column, uint64 code) {
  uint64 datum;

  core_check(avq_reader_code_value(batch->reader, column, code, &datum));
  return datum;
}

static int32 order_of(Batch* batch, Comparison* comparison, uint64 code, Datum operand) {
  const Condition* condition = comparison->condition;
  bool is_null = false;
  Datum value = comparison->cast != NULL ? evaluator_value_of_code(comparison->cast, code, &is_null)
                                         : value_of(batch, condition->column, code);

  if (is_null)
    ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED), errmsg("avq: a path lacks its number"));
  return DatumGetInt32(
      FunctionCall2Coll(&comparison->compare, condition->collation, value, operand));
}

/* The first code in [first, end) whose value compares with the operand as `sign` or higher. */
static uint64 bisect(Batch* batch, Comparison* comparison, Datum operand, int sign, uint64 first,
                     uint64 end) {
  while (first < end) {
    uint64 middle = first + (end - first) / 2;

    if (order_of(batch, comparison, middle, operand) < sign)
      first = middle + 1;
    else
      end = middle;
  }
  return first;
}

void code_search_ordered(AvqCodeSet* set, Batch* batch, Comparison* comparison, uint64 first,
                         uint64 end) {
  MemoryContext scratch = batch->context->ecxt_per_tuple_memory;
  MemoryContext caller = MemoryContextSwitchTo(scratch);
  uint32 signs = comparison->condition->signs;

  for (int i = 0; i < comparison->operand_count; i++) {
    uint64 equal = bisect(batch, comparison, comparison->operands[i], 0, first, end);
    uint64 greater = bisect(batch, comparison, comparison->operands[i], 1, equal, end);

    if (signs & AVQ_NEGATIVE) core_check(avq_code_set_add(set, first, equal));
    if (signs & AVQ_ZERO) core_check(avq_code_set_add(set, equal, greater));
    if (signs & AVQ_POSITIVE) core_check(avq_code_set_add(set, greater, end));
    MemoryContextReset(scratch);
    CHECK_FOR_INTERRUPTS();
  }
  MemoryContextSwitchTo(caller);
}

/* The end of the codes, from first_value on, that are in the comparison's order. */
static uint64 ordered_end(const AvqCodeSpace* space, const Comparison* comparison) {
  if (comparison == NULL) return space->first_value;

  const Condition* condition = comparison->condition;
  if (space->kind == AVQ_CODES_DICTIONARY)
    return sorts_by_bytes(condition->column_type, condition->collation) ? space->end
                                                                        : space->first_value;
  return space->range_is_ordered && space->kind == ordered_range_kind(condition->column_type)
             ? space->first_entry
             : space->first_value;
}

uint64 codes_worth_testing(const Batch* batch) {
  return Max(batch->block->head->row_count / MIN_ROWS_PER_TESTED_CODE, FEW_CODES);
}

uint64 code_search_effort(const Batch* batch, const Comparison* comparison) {
  AvqCodeSpace space = batch_code_space(batch, comparison->condition->column);

  return space.end - ordered_end(&space, comparison) + FEW_CODES;
}

static bool code_passes(Batch* batch, int column, uint64 code, Comparison* comparison,
                        Evaluator* evaluator) {
  if (evaluator != NULL)
    return evaluator_is_true_of(evaluator, value_of(batch, column, code), false);

  int32 order = order_of(batch, comparison, code, comparison->operands[0]);
  return (comparison->condition->signs & (order < 0   ? AVQ_NEGATIVE
                                          : order > 0 ? AVQ_POSITIVE
                                                      : AVQ_ZERO)) != 0;
}

bool code_search(AvqCodeSet* set, Batch* batch, int column, Comparison* comparison,
                 Evaluator* evaluator) {
  AvqCodeSpace space = batch_code_space(batch, column);
  uint64 unordered = ordered_end(&space, comparison);

  Assert(evaluator != NULL || (comparison != NULL && comparison->operand_count == 1));
  /* An entry may be left from a dead row, whose out-of-line value is gone. */
  if (space.kind == AVQ_CODES_NONE || space.end - unordered > codes_worth_testing(batch) ||
      !space.strings_are_bare)
    return false;

  if (unordered > space.first_value)
    code_search_ordered(set, batch, comparison, space.first_value, unordered);
  for (uint64 code = unordered; code < space.end; code++) {
    if (code_passes(batch, column, code, comparison, evaluator))
      core_check(avq_code_set_add(set, code, code + 1));
  }
  return true;
}
