#include "postgres.h"

#include "access/transam.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"

#include "pg/planner/lookahead.h"
#include "pg/query/expression.h"

static Relids named_relids(const RelOptInfo* rel) {
  return rel->top_parent_relids != NULL ? rel->top_parent_relids : rel->relids;
}

bool is_only_tested_for_matches(PlannerInfo* root, RelOptInfo* rel) {
  ListCell* cell;

  foreach (cell, root->join_info_list) {
    const SpecialJoinInfo* join = lfirst(cell);

    if ((join->jointype == JOIN_SEMI || join->jointype == JOIN_ANTI) &&
        bms_is_subset(named_relids(rel), join->syn_righthand))
      return true;
  }
  return false;
}

/*
 * The lack of a LIMIT proves nothing, since an outer query or the client may stop early. Keys that
 * the conditions make constant need no sort, and are missing from the pathkeys.
 */
bool is_read_to_the_end(PlannerInfo* root, RelOptInfo* rel) {
  if (is_only_tested_for_matches(root, rel)) return false;
  return root->parse->hasAggs ||
         (root->query_pathkeys != NIL && bms_equal(named_relids(rel), root->all_baserels));
}

/* A leakproof function raises no error that depends on its arguments. */
static bool function_may_fail(Oid function, void* context) {
  return function >= FirstGenbkiObjectId || !get_func_leakproof(function);
}

static bool may_fail(Node* node, void* context) {
  if (node == NULL || IsA(node, Var) || expression_is_given((Expr*)node)) return false;
  switch (nodeTag(node)) {
    case T_OpExpr:
    case T_ScalarArrayOpExpr:
      if (condition_analyze((Expr*)node)->safety == CANNOT_FAIL) return false;
      break;
    case T_List:
    case T_FuncExpr:
    case T_DistinctExpr:
    case T_RelabelType:
    case T_BoolExpr:
    case T_NullTest:
    case T_BooleanTest:
    case T_CoalesceExpr:
      break;
    default:
      return true;
  }
  return check_functions_in_node(node, function_may_fail, NULL) ||
         expression_tree_walker(node, may_fail, NULL);
}

bool expression_cannot_fail(Expr* expr) { return !may_fail((Node*)expr, NULL); }

/* No row passes a comparison before its operand is computed, but one may pass another arm of OR. */
bool condition_may_run_ahead(const Condition* condition) {
  return condition->safety == CANNOT_FAIL ||
         (condition->safety == OPERAND_MAY_FAIL && condition->parts == NIL);
}

bool conditions_may_run_ahead(RelOptInfo* table) {
  ListCell* cell;

  Assert(IS_SIMPLE_REL(table));
  foreach (cell, table->baserestrictinfo) {
    Expr* clause = lfirst_node(RestrictInfo, cell)->clause;

    if (!condition_may_run_ahead(condition_analyze(clause)) && !expression_cannot_fail(clause))
      return false;
  }
  return true;
}
