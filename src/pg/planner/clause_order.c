#include "postgres.h"

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/restrictinfo.h"

#include "pg/planner/clause_order.h"

static Cost evaluation_cost(PlannerInfo* root, RestrictInfo* clause) {
  QualCost cost;

  cost_qual_eval_node(&cost, (Node*)clause, root);
  return cost.per_tuple;
}

/* A leakproof condition may pass those of a policy if it costs less than ten operators. */
static Index security_rank(PlannerInfo* root, RestrictInfo* clause) {
  bool may_pass = clause->leakproof && evaluation_cost(root, clause) < 10 * cpu_operator_cost;

  return may_pass ? 0 : clause->security_level;
}

static bool is_tested_before(PlannerInfo* root, RestrictInfo* left, RestrictInfo* right) {
  if (security_rank(root, left) != security_rank(root, right))
    return security_rank(root, left) < security_rank(root, right);
  return evaluation_cost(root, left) < evaluation_cost(root, right);
}

List* clauses_in_testing_order(PlannerInfo* root, List* clauses) {
  List* ordered = NIL;
  ListCell* cell;

  foreach (cell, clauses) {
    int place = list_length(ordered);

    while (place > 0 && is_tested_before(root, lfirst(cell), list_nth(ordered, place - 1))) place--;
    ordered = list_insert_nth(ordered, place, lfirst(cell));
  }
  return extract_actual_clauses(ordered, false);
}

List* expressions_in_testing_order(PlannerInfo* root, List* conditions) {
  List* clauses = NIL;
  ListCell* cell;

  foreach (cell, conditions) {
    RestrictInfo* clause = makeNode(RestrictInfo);

    clause->clause = lfirst(cell);
    clause->eval_cost.startup = -1; /* not yet known */
    clauses = lappend(clauses, clause);
  }
  return clauses_in_testing_order(root, clauses);
}
