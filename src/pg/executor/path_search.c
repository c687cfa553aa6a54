#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "miscadmin.h"

#include "pg/core_call.h"
#include "pg/executor/path_search.h"

static bool are_integers_within(const AvqViewNumbers* numbers, int64 most) {
  return numbers->scale == 0 && numbers->lowest >= -most - 1 && numbers->highest <= most;
}

/* Where it holds, the cast also keeps the numbers' order. */
static bool cast_is_safe(const PathTest* test, const AvqViewNumbers* numbers) {
  if (!numbers->are_all || (numbers->has_nulls && !test->casts_text)) return false;
  switch (test->cast_type) {
    case INT2OID:
      return are_integers_within(numbers, PG_INT16_MAX);
    case INT4OID:
      return are_integers_within(numbers, PG_INT32_MAX);
    case INT8OID:
      return are_integers_within(numbers, PG_INT64_MAX);
    default:
      return true;
  }
}

/* Allocates in the current context. */
static AvqViewTest test_for(const Batch* batch, const Comparison* comparison) {
  const PathTest* path = &comparison->condition->path;
  int count = path->operands_are_needles ? comparison->operand_count : path->needle != NULL;
  AvqText* needles = palloc(count * sizeof(AvqText));

  for (int i = 0; i < count; i++) {
    const text* needle =
        path->operands_are_needles ? DatumGetTextPP(comparison->operands[i]) : path->needle;

    needles[i] = (AvqText){VARDATA_ANY(needle), VARSIZE_ANY_EXHDR(needle)};
  }
  return (AvqViewTest){path->strings_follow_needles, path->numbers_follow_needles, needles, count,
                       codes_worth_testing(batch)};
}

bool path_search(AvqCodeSet* set, Batch* batch, Comparison* comparison, Evaluator* evaluator) {
  const PathTest* path = &comparison->condition->path;
  int view = evaluator_source(evaluator);
  AvqViewNumbers numbers = {0};
  const uint64* cuts;
  size_t count;

  if (OidIsValid(path->cast_type)) {
    core_check(avq_view_numbers(batch->reader, view, &numbers));
    if (!cast_is_safe(path, &numbers)) return false;
  }

  MemoryContext caller = MemoryContextSwitchTo(batch->context->ecxt_per_tuple_memory);
  AvqViewTest test = test_for(batch, comparison);
  MemoryContextSwitchTo(caller);
  core_check(avq_view_cut(batch->reader, view, &test, &cuts, &count));
  for (size_t i = 0; i + 1 < count; i++) {
    bool is_null;

    CHECK_FOR_INTERRUPTS();
    if (numbers.are_all && cuts[i] == numbers.first_code) {
      code_search_ordered(set, batch, comparison, cuts[i], cuts[i + 1]);
      continue;
    }

    Datum passes = evaluator_value_of_code(evaluator, cuts[i], &is_null);
    if (!is_null && DatumGetBool(passes)) core_check(avq_code_set_add(set, cuts[i], cuts[i + 1]));
  }
  return count > 0;
}
