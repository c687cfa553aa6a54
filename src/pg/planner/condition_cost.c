#include "postgres.h"

#include <float.h>

#include "optimizer/cost.h"

#include "pg/compat/planner.h"
#include "pg/planner/condition_cost.h"
#include "pg/query/expression.h"
#include "pg/query/json_path.h"

/* Looking up a code's result, as a multiple of avq.code_cost. */
enum { RECALL_CODES = 6 };

/* Measured: a call on a long value, and the core's search for text. */
#define LONG_CALL_NANOSECONDS 25
#define ARGUMENT_BYTE_NANOSECONDS 0.5
#define SEARCH_NANOSECONDS 5
#define SEARCHED_BYTE_NANOSECONDS 0.1
/* The profile knows nothing of single paths, so each is taken for this share of its document. */
#define PATH_SHARE 0.1

/* Of the work on the column's whole values. */
static double share_used(const TableProfile* profile, Node* expressions, int column) {
  double has_paths = profile->columns[column].costs.has_paths;
  List* paths = has_paths > 0 ? expression_paths(expressions, column) : NIL;

  return paths == NIL ? 1 : 1 - has_paths + has_paths * Min(list_length(paths) * PATH_SHARE, 1);
}

Cost cost_of_decoding(const TableProfile* profile, Node* expressions) {
  double nanoseconds = 0;
  ListCell* cell;

  foreach (cell, expression_columns(expressions, profile->column_count)) {
    nanoseconds += profile->columns[lfirst_int(cell)].costs.scan_nanoseconds *
                   share_used(profile, expressions, lfirst_int(cell));
  }
  return cost_of_nanoseconds(nanoseconds);
}

static double long_call_nanoseconds(const TableProfile* profile, Node* expression) {
  double nanoseconds = 0;
  ListCell* cell;

  foreach (cell, expression_columns(expression, profile->column_count)) {
    double bytes = profile->columns[lfirst_int(cell)].costs.value_bytes;

    nanoseconds += Min(bytes, LONG_CALL_NANOSECONDS) + bytes * ARGUMENT_BYTE_NANOSECONDS;
  }
  return nanoseconds;
}

/* A row that fails a test against an array meets all its elements, unless they are hashed. */
static double calls_in(PlannerInfo* root, Node* expression) {
  if (!IsA(expression, ScalarArrayOpExpr)) return 1;

  const ScalarArrayOpExpr* test = (const ScalarArrayOpExpr*)expression;
  return OidIsValid(test->hashfuncid) ? 1 : planner_array_length(root, lsecond(test->args));
}

Cost cost_of_long_arguments(PlannerInfo* root, const TableProfile* profile, Node* conditions) {
  Cost cost = 0;
  ListCell* cell;

  if (conditions == NULL) return 0;
  if (!IsA(conditions, List))
    return calls_in(root, conditions) *
           cost_of_nanoseconds(long_call_nanoseconds(profile, conditions));
  foreach (cell, (List*)conditions) cost += cost_of_long_arguments(root, profile, lfirst(cell));
  return cost;
}

static Cost cost_of_evaluation(PlannerInfo* root, const TableProfile* profile, Expr* expr) {
  QualCost cost;

  cost_qual_eval_node(&cost, (Node*)expr, root);
  return cost.per_tuple + cost_of_nanoseconds(ROW_NANOSECONDS) +
         cost_of_long_arguments(root, profile, (Node*)expr);
}

/* The share of the rows whose values a condition on one column must look at. */
static double share_evaluated(const TableProfile* profile, const Condition* condition) {
  const AvqColumnCosts* costs = &profile->columns[condition->column].costs;
  bool bisects = condition->kind == CONDITION_COMPARISON &&
                 (ordered_range_kind(condition->column_type) != AVQ_CODES_NONE ||
                  sorts_by_bytes(condition->column_type, condition->collation));

  if (bisects) return 1 - costs->has_codes;
  if (costs->has_paths == 0 || expression_paths((Node*)condition->expr, condition->column) == NIL)
    return costs->distinct_share;

  /* Such a test runs only on the few values at which its outcome can change. */
  bool searches = condition->kind == CONDITION_PATH && (condition->path.strings_follow_needles ||
                                                        condition->path.numbers_follow_needles);
  return (searches ? 0 : costs->path_distinct_share) +
         (1 - costs->has_paths) * costs->distinct_share;
}

static Cost cost_on_one_column(PlannerInfo* root, const TableProfile* profile,
                               const Condition* condition, double reaching) {
  const AvqColumnCosts* costs = &profile->columns[condition->column].costs;
  double evaluated = share_evaluated(profile, condition);
  Cost each = cost_of_evaluation(root, profile, condition->expr);
  Cost on_codes = settings.code_cost * (condition->safety == MAY_FAIL ? RECALL_CODES : 1);

  if (condition->kind == CONDITION_LIKE) {
    Cost search =
        cost_of_nanoseconds(SEARCH_NANOSECONDS + costs->value_bytes * SEARCHED_BYTE_NANOSECONDS);

    each = costs->has_codes * each + (1 - costs->has_codes) * search;
  }
  return on_codes + Min(evaluated, reaching) * each +
         (evaluated > 0 ? cost_of_decoding(profile, (Node*)condition->expr) : 0);
}

Cost cost_of_condition(PlannerInfo* root, const TableProfile* profile, const Condition* condition,
                       double reaching) {
  /* A vector is passed over if no row of it is left. */
  double vectors = Min(reaching * AVQ_VECTOR_ROWS, 1);
  Cost cost = 0;
  ListCell* cell;

  switch (condition->kind) {
    case CONDITION_AND:
    case CONDITION_OR:
      foreach (cell, condition->parts)
        cost += cost_of_condition(root, profile, lfirst(cell), reaching);
      return cost;
    case CONDITION_NULL_TEST:
    case CONDITION_TWO_COLUMNS:
      return vectors * settings.code_cost;
    case CONDITION_ROW:
      return reaching * cost_of_evaluation(root, profile, condition->expr) +
             vectors * cost_of_decoding(profile, (Node*)condition->expr);
    default:
      return vectors *
             cost_on_one_column(root, profile, condition, reaching / Max(vectors, DBL_MIN));
  }
}
