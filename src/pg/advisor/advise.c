/* avq_advise(): ranks the candidates, and advises as many as the budget needs. */
#include "postgres.h"

#include <math.h>

#include "funcapi.h"
#include "utils/builtins.h"

#include "pg/advisor/candidate.h"
#include "pg/advisor/subject.h"

enum { SCHEMA_ARGUMENT, BUDGET_ARGUMENT, SEED_ARGUMENT };

/* Less bloat than this is within the estimate's error. */
#define MIN_BLOAT_RATIO 1.2

static int compare_candidates(const ListCell* left_cell, const ListCell* right_cell) {
  const Candidate* left = lfirst(left_cell);
  const Candidate* right = lfirst(right_cell);

  if ((left->statement == NULL) != (right->statement == NULL))
    return left->statement == NULL ? 1 : -1;
  if (left->is_estimated != right->is_estimated) return left->is_estimated ? -1 : 1;
  if (left->is_estimated && candidate_saving(left) != candidate_saving(right))
    return candidate_saving(left) < candidate_saving(right) ? 1 : -1;
  return strcmp(left->name, right->name);
}

/* Taking the largest savings first makes the fewest conversions. Returns whether it is met. */
static bool fit_budget(List* candidates, int64 budget) {
  int64 bytes = 0;
  ListCell* cell;

  foreach (cell, candidates) bytes += ((const Candidate*)lfirst(cell))->bytes;
  list_sort(candidates, compare_candidates);
  foreach (cell, candidates) {
    Candidate* candidate = lfirst(cell);

    if (candidate->statement == NULL) break;
    if (bytes > budget) {
      bytes -= candidate_saving(candidate);
    } else {
      candidate->statement = NULL;
      candidate->objection = "the budget is met without it";
    }
  }
  return bytes <= budget;
}

static Datum readable(int64 bytes) {
  return DirectFunctionCall1(pg_size_pretty, Int64GetDatum(bytes));
}

static char* reason_for(const Candidate* candidate, bool meets_budget) {
  double repacked = (double)candidate->repacked_bytes;

  if (candidate->statement == NULL) return candidate->objection;
  Assert(repacked > 0 && candidate_saving(candidate) >= 0);

  char* reason =
      psprintf("compresses to %.0f%%", round(100 * (double)candidate->estimated_bytes / repacked));
  if ((double)candidate->bytes > MIN_BLOAT_RATIO * repacked) {
    reason = psprintf("%s; %s of the saving is bloat", reason,
                      TextDatumGetCString(readable(candidate->bytes - candidate->repacked_bytes)));
  }
  return meets_budget ? reason : psprintf("%s; the budget cannot be met", reason);
}

static void add_row(ReturnSetInfo* result, const Candidate* candidate, bool meets_budget) {
  bool unknown = !candidate->is_estimated;
  int64 saving = unknown ? 0 : candidate_saving(candidate);
  const char* statement = candidate->statement;
  Datum values[] = {ObjectIdGetDatum(candidate->id),
                    readable(candidate->bytes),
                    readable(candidate->estimated_bytes),
                    readable(saving),
                    Int64GetDatum(saving),
                    CStringGetTextDatum(reason_for(candidate, meets_budget)),
                    CStringGetTextDatum(statement != NULL ? statement : "")};
  bool nulls[lengthof(values)] = {false, !candidate->is_measured, unknown, unknown, unknown,
                                  false, statement == NULL};

  tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}

PG_FUNCTION_INFO_V1(avq_advise);

Datum avq_advise(PG_FUNCTION_ARGS) {
  Oid schema = PG_ARGISNULL(SCHEMA_ARGUMENT) ? InvalidOid : PG_GETARG_OID(SCHEMA_ARGUMENT);
  bool has_budget = !PG_ARGISNULL(BUDGET_ARGUMENT);
  List* candidates = candidates_in(PG_ARGISNULL(SCHEMA_ARGUMENT) ? NULL : &schema);
  Examiner examiner = {.random = subject_random(fcinfo, SEED_ARGUMENT)};
  ListCell* cell;

  InitMaterializedSRF(fcinfo, 0);
  foreach (cell, candidates) {
    Candidate* candidate = lfirst(cell);

    if (candidate->is_convertible || has_budget) candidate_examine(candidate, &examiner);
  }

  bool meets_budget = !has_budget || fit_budget(candidates, PG_GETARG_INT64(BUDGET_ARGUMENT));
  list_sort(candidates, compare_candidates);
  foreach (cell, candidates) {
    const Candidate* candidate = lfirst(cell);

    if (candidate->is_convertible)
      add_row((ReturnSetInfo*)fcinfo->resultinfo, candidate, meets_budget);
  }
  return (Datum)0;
}
