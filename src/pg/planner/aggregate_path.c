#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/planner.h"
#include "optimizer/prep.h"
#include "optimizer/tlist.h"
#include "utils/selfuncs.h"

#include "pg/compat/planner.h"
#include "pg/planner/aggregate_path.h"
#include "pg/planner/partial_path.h"
#include "pg/query/aggregate_kind.h"
#include "pg/query/expression.h"
#include "pg/settings.h"

/* Starting workers takes 15 ms or more, in which one process aggregates millions of rows. */
enum { WORKER_START_SETUPS = 8 };

typedef struct TargetBuilder {
  PathTarget* target;
  int key_count;
} TargetBuilder;

/* Adds what the expression needs beyond the keys. Returns true if that cannot be done. */
static bool add_inputs(Node* node, TargetBuilder* builder) {
  AggregateKind kind;

  if (node == NULL || list_member(builder->target->exprs, node)) return false;
  if (IsA(node, Aggref)) {
    Aggref* partial = copyObject((Aggref*)node);

    if (!aggregate_kind_of(partial, &kind)) return true;
    mark_partial_aggref(partial, AGGSPLIT_INITIAL_SERIAL);
    add_new_column_to_pathtarget(builder->target, &partial->xpr);
    return false;
  }
  if (IsA(node, Var)) {
    /* It depends on a primary key among the keys, so grouping by it too changes nothing. */
    add_column_to_pathtarget(builder->target, (Expr*)node, 0);
    builder->key_count++;
    return false;
  }
  return IsA(node, GroupingFunc) || expression_tree_walker(node, add_inputs, builder);
}

static PathTarget* partial_target(PlannerInfo* root, PathTarget* final, Node* having) {
  TargetBuilder builder = {.target = create_empty_pathtarget()};
  ListCell* cell;

  foreach (cell, final->exprs) {
    Index reference = get_pathtarget_sortgroupref(final, foreach_current_index(cell));

    if (reference == 0 ||
        get_sortgroupref_clause_noerr(reference, planner_group_keys(root)) == NULL)
      continue;
    add_column_to_pathtarget(builder.target, lfirst(cell), reference);
    builder.key_count++;
  }

  Node* used = (Node*)list_make2(final->exprs, having);
  if (expression_has_placeholder(used) || add_inputs(used, &builder) ||
      builder.key_count > AVQ_MAX_KEYS || !partial_path_can_compute(builder.target))
    return NULL;
  return set_pathtarget_cost_width(root, builder.target);
}

static void add_final_paths(PlannerInfo* root, RelOptInfo* grouped, GroupPathExtraData* details,
                            Path* partial, double groups) {
  List* keys = planner_group_keys(root);
  /* With no row, a GROUP BY has no group, even if all its keys have been left out. */
  AggStrategy sorted = root->parse->groupClause != NIL ? AGG_SORTED : AGG_PLAIN;
  List* having = (List*)details->havingQual;
  AggClauseCosts costs = {0};

  get_agg_clause_costs(root, AGGSPLIT_FINAL_DESERIAL, &costs);
  if (keys != NIL && (details->flags & GROUPING_CAN_USE_HASH)) {
    add_path(grouped, &create_agg_path(root, grouped, partial, grouped->reltarget, AGG_HASHED,
                                       AGGSPLIT_FINAL_DESERIAL, keys, having, &costs, groups)
                           ->path);
  }
  if (!(details->flags & GROUPING_CAN_USE_SORT)) return;
  if (root->group_pathkeys != NIL)
    partial = &create_sort_path(root, grouped, partial, root->group_pathkeys, -1)->path;
  add_path(grouped, &create_agg_path(root, grouped, partial, grouped->reltarget, sorted,
                                     AGGSPLIT_FINAL_DESERIAL, keys, having, &costs, groups)
                         ->path);
}

/* With constant keys and no aggregate, the server gives the one group at the first row. */
static bool needs_only_one_row(PlannerInfo* root) {
  return !root->parse->hasAggs && root->group_pathkeys == NIL &&
         grouping_is_sortable(root->parse->groupClause);
}

void aggregate_paths_add(PlannerInfo* root, RelOptInfo* input, RelOptInfo* grouped,
                         GroupPathExtraData* details) {
  Query* query = root->parse;

  if (!settings.enable_aggregate || IS_DUMMY_REL(input) ||
      !(details->flags & GROUPING_CAN_PARTIAL_AGG) || query->hasTargetSRFs ||
      needs_only_one_row(root) || !partial_path_may_help(root, input))
    return;

  PartialRequest request = {.target =
                                partial_target(root, grouped->reltarget, details->havingQual)};
  if (request.target == NULL) return;

  List* keys = get_sortgrouplist_exprs(planner_group_keys(root), details->targetList);
  double groups = estimate_num_groups(root, keys, input->rows, NULL, NULL);
  request.groups = partial_path_groups(root, keys, input->rows);

  Path* serial = partial_path_create(root, input, &request);
  if (serial == NULL) return;
  serial->parallel_safe = serial->parallel_safe && grouped->consider_parallel;
  add_final_paths(root, grouped, details, serial, groups);

  request.parallel = true;
  Path* partial = grouped->consider_parallel ? partial_path_create(root, input, &request) : NULL;
  if (partial == NULL) return;

  double rows = partial->rows * partial->parallel_workers;
  Path* gather = &create_gather_path(root, grouped, partial, request.target, NULL, &rows)->path;
  gather->startup_cost += WORKER_START_SETUPS * parallel_setup_cost;
  gather->total_cost += WORKER_START_SETUPS * parallel_setup_cost;
  add_final_paths(root, grouped, details, gather, groups);
}
