#include "postgres.h"

#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "parser/parsetree.h"

#include "pg/compat/planner.h"
#include "pg/planner/distinct_path.h"
#include "pg/planner/grouping_path.h"
#include "pg/planner/lookahead.h"
#include "pg/planner/scan_path.h"
#include "pg/query/aggregate_kind.h"
#include "pg/settings.h"

static bool aggregates_ignore_repeats(PlannerInfo* root) {
  ListCell* cell;

  foreach (cell, root->agginfos) {
    const Aggref* call = planner_aggregate_call(lfirst(cell));

    if (call->aggdistinct == NIL && aggregate_kind_of(call).kind != AVQ_AGGREGATE_EXTREME)
      return false;
  }
  return true;
}

/* UNION ALL only passes repeats on, to an operation that may remove them. */
static bool set_operation_ignores_repeats(const Node* node, const Query* parent, const Query* leaf,
                                          bool ignored_above) {
  if (IsA(node, RangeTblRef))
    return ignored_above &&
           rt_fetch(((const RangeTblRef*)node)->rtindex, parent->rtable)->subquery == leaf;

  const SetOperationStmt* operation = (const SetOperationStmt*)node;
  bool ignored = !operation->all || (operation->op == SETOP_UNION && ignored_above);
  return set_operation_ignores_repeats(operation->larg, parent, leaf, ignored) ||
         set_operation_ignores_repeats(operation->rarg, parent, leaf, ignored);
}

static bool parent_removes_repeats(PlannerInfo* root) {
  const Query* query = root->parse;
  const Query* parent = root->parent_root != NULL ? root->parent_root->parse : NULL;

  return parent != NULL && parent->setOperations != NULL && query->limitCount == NULL &&
         query->limitOffset == NULL &&
         set_operation_ignores_repeats(parent->setOperations, parent, query, false);
}

static bool result_ignores_repeats(PlannerInfo* root) {
  const Query* query = root->parse;

  /* The engine's own node above a lone table removes them no slower. */
  bool is_alone = bms_membership(root->all_baserels) == BMS_SINGLETON;

  if (query->hasAggs || query->groupClause != NIL)
    return !(is_alone && settings.enable_aggregate) && aggregates_ignore_repeats(root);
  if (query->hasWindowFuncs) return false;
  return query->distinctClause != NIL ? !is_alone || query->hasDistinctOn
                                      : parent_removes_repeats(root);
}

/* A set operation hashes or sorts all its input, unless it is recursive. */
static bool may_read_ahead(PlannerInfo* root, RelOptInfo* rel) {
  return conditions_may_run_ahead(rel) || is_read_to_the_end(root, rel) ||
         (parent_removes_repeats(root) && !root->parent_root->hasRecursion &&
          !is_only_tested_for_matches(root, rel));
}

/* A volatile function would tell one copy of a row from another, and a subplan may hide one. */
static bool treats_copies_alike(PlannerInfo* root) {
  Query* query = root->parse;

  return query->commandType == CMD_SELECT && root->rowMarks == NIL && !root->hasLateralRTEs &&
         !contain_volatile_functions((Node*)query) &&
         !contain_subplans(
             (Node*)list_make3(query->targetList, query->jointree, query->havingQual));
}

static Path* distinct_scan(PlannerInfo* root, const GroupingRequest* request,
                           const TableProfile* profile, int workers) {
  ScanCost cost = cost_of_scan(root, request->rel, profile, request->target);

  return grouping_path_create(
      root, request, scan_path_create(root, request->rel, request->target, &cost, workers));
}

void distinct_paths_add(PlannerInfo* root, RelOptInfo* rel) {
  const TableProfile* profile =
      settings.enable_distinct && !IS_DUMMY_REL(rel) ? profile_of(root, rel) : NULL;
  List* columns = rel->reltarget->exprs;
  GroupingRequest request = {.rel = rel,
                             .target = rel->reltarget,
                             .aggregation = {.keys = columns, .may_repeat_groups = true},
                             .terms = columns,
                             .only_removes_repeats = true};

  if (profile == NULL || columns == NIL ||
      !(result_ignores_repeats(root) || is_only_tested_for_matches(root, rel)) ||
      !target_has_only_columns(rel->reltarget) ||
      !scan_path_gives_batches(root, rel, profile, rel->reltarget) || !treats_copies_alike(root) ||
      !may_read_ahead(root, rel))
    return;
  for (int i = 0; i < list_length(columns); i++)
    request.aggregation.equalities = lappend_oid(request.aggregation.equalities, InvalidOid);
  if (!aggregation_suits_engine(&request.aggregation)) return;

  int workers = scan_path_workers(rel);
  request.groups = likely_groups(root, columns, rel->rows);
  add_path(rel, distinct_scan(root, &request, profile_of(root, rel), 0));
  if (workers > 0)
    add_partial_path(rel, distinct_scan(root, &request, profile_of(root, rel), workers));
}
