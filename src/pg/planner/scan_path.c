#include "postgres.h"

#include "access/sysattr.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "parser/parsetree.h"

#include "pg/compat/planner.h"
#include "pg/executor/scan_node.h"
#include "pg/planner/fetch_cost.h"
#include "pg/planner/lookahead.h"
#include "pg/planner/scan_path.h"
#include "pg/query/condition.h"
#include "pg/query/expression.h"
#include "pg/settings.h"

/* Whether the expressions read the system column, or with 0, any but ctid and tableoid. */
static bool reads_system_column(Node* expressions, RelOptInfo* rel, AttrNumber column) {
  Bitmapset* read = NULL;

  pull_varattnos(expressions, rel->relid, &read);
  if (column != 0) return bms_is_member(column - FirstLowInvalidHeapAttributeNumber, read);
  for (int number = MaxCommandIdAttributeNumber; number <= MinTransactionIdAttributeNumber;
       number++)
    if (bms_is_member(number - FirstLowInvalidHeapAttributeNumber, read)) return true;
  return false;
}

static Node* everything_read(RelOptInfo* rel, PathTarget* target) {
  return (Node*)list_make2(target->exprs, extract_actual_clauses(rel->baserestrictinfo, false));
}

/* Only a TID scan can evaluate it. */
static bool has_current_of(RelOptInfo* rel) {
  ListCell* cell;

  foreach (cell, rel->baserestrictinfo)
    if (IsA(lfirst_node(RestrictInfo, cell)->clause, CurrentOfExpr)) return true;
  return false;
}

static bool scan_path_is_possible(PlannerInfo* root, RelOptInfo* rel) {
  return settings.enable_scan && planner_rt_fetch(rel->relid, root)->tablesample == NULL &&
         rel->lateral_relids == NULL && !has_current_of(rel) &&
         !reads_system_column(everything_read(rel, rel->reltarget), rel, 0);
}

/* The server would put a node for a gating condition between the scan and its parent. */
bool scan_path_gives_batches(PlannerInfo* root, RelOptInfo* rel, const TableProfile* profile,
                             PathTarget* target) {
  return profile->packed_share > 0 && scan_path_is_possible(root, rel) &&
         extract_actual_clauses(rel->baserestrictinfo, true) == NIL &&
         !reads_system_column(everything_read(rel, target), rel, SelfItemPointerAttributeNumber);
}

bool target_has_only_columns(const PathTarget* target) {
  ListCell* cell;

  foreach (cell, target->exprs)
    if (!IsA(lfirst(cell), Var) || expression_as_column(lfirst(cell)) == NO_COLUMN) return false;
  return true;
}

/* The items of a path's custom_private. */
enum { PATH_NEEDS_TIDS, PATH_BACKWARD, PATH_TOP_EXPRESSIONS };

/*
 * The server tests conditions in the order given, and stops when it has enough rows. A condition
 * may leave that order, or run ahead of the rows wanted, only if nobody could tell.
 */
typedef struct Placement {
  List* by_vector;
  List* by_code;
  List* by_row;
  bool passed_volatile; /* or a subplan, which may hide a volatile function */
  bool is_read_to_the_end;
  bool hides_rows; /* from some condition */
} Placement;

static void place_condition(Placement* placement, RelOptInfo* rel, RestrictInfo* clause) {
  const Condition* condition = condition_analyze(clause->clause);
  /* Even the number of vectors skipped would tell of rows that a policy or a view hides. */
  Safety safety = restriction_is_securely_promotable(clause, rel) ? condition->safety : MAY_FAIL;
  bool is_first = placement->by_code == NIL && placement->by_row == NIL;
  bool may_run_ahead = placement->is_read_to_the_end || condition_may_run_ahead(condition);

  placement->hides_rows |= !restriction_is_securely_promotable(clause, rel);
  if (safety == CANNOT_FAIL ? !placement->passed_volatile
                            : safety == OPERAND_MAY_FAIL && is_first && may_run_ahead) {
    placement->by_vector = lappend(placement->by_vector, clause->clause);
  } else if (condition_works_on_codes(condition) && placement->by_row == NIL) {
    placement->by_code = lappend(placement->by_code, clause->clause);
  } else {
    placement->by_row = lappend(placement->by_row, clause->clause);
    placement->passed_volatile |= !expression_is_repeatable(clause->clause);
  }
}

static Plan* plan_scan(PlannerInfo* root, RelOptInfo* rel, CustomPath* path, List* target_list,
                       List* clauses, List* children) {
  CustomScan* plan = makeNode(CustomScan);
  Placement placement = {.is_read_to_the_end = is_read_to_the_end(root, rel)};
  ListCell* cell;

  foreach (cell, clauses)
    if (!lfirst_node(RestrictInfo, cell)->pseudoconstant)
      place_condition(&placement, rel, lfirst(cell));

  plan->methods = &scan_node_methods;
  plan->flags = path->flags;
  plan->scan.scanrelid = rel->relid;
  plan->scan.plan.targetlist = target_list;
  plan->scan.plan.qual = placement.by_row;
  plan->custom_exprs = list_make2(list_concat_copy(placement.by_vector, placement.by_code),
                                  copyObject(list_nth(path->custom_private, PATH_TOP_EXPRESSIONS)));
  plan->custom_private = list_make4_int(
      list_length(placement.by_vector), boolVal(list_nth(path->custom_private, PATH_NEEDS_TIDS)),
      boolVal(list_nth(path->custom_private, PATH_BACKWARD)), !placement.hides_rows);
  return &plan->scan.plan;
}

static const CustomPathMethods path_methods = {.CustomName = "AvqScan",
                                               .PlanCustomPath = plan_scan};

/* A simple query may be a cursor's, which WHERE CURRENT OF can ask for its row. */
static bool needs_tids(PlannerInfo* root, RelOptInfo* rel, PathTarget* target) {
  return (!root->parse->hasAggs && bms_membership(root->all_baserels) == BMS_SINGLETON) ||
         reads_system_column(everything_read(rel, target), rel, SelfItemPointerAttributeNumber);
}

Path* scan_path_create(PlannerInfo* root, RelOptInfo* rel, PathTarget* target, const ScanCost* cost,
                       int workers) {
  CustomPath* path = makeNode(CustomPath);
  double share = workers > 0 ? parallel_share(workers) : 1;
  Cost startup = cost->startup + (workers > 0 ? parallel_warm_up_cost() : 0);

  Assert(IS_SIMPLE_REL(rel) && (workers == 0 || rel->consider_parallel));
  path->path = (Path){.type = T_CustomPath,
                      .pathtype = T_CustomScan,
                      .parent = rel,
                      .pathtarget = target,
                      .parallel_aware = workers > 0,
                      .parallel_safe = rel->consider_parallel,
                      .parallel_workers = workers,
                      .rows = clamp_row_est(rel->rows * share),
                      .startup_cost = startup,
                      .total_cost = startup + (cost->filtering + cost->output) * share};
  if (!enable_seqscan) path_disable(&path->path);
  path->flags = CUSTOMPATH_SUPPORT_BACKWARD_SCAN | CUSTOMPATH_SUPPORT_PROJECTION;
  path->custom_private =
      list_make3(makeBoolean(needs_tids(root, rel, target)), makeBoolean(false), NIL);
  path->methods = &path_methods;
  return &path->path;
}

void scan_path_keep_top(Path* path, const TopRows* top) {
  CustomPath* scan = (CustomPath*)path;

  Assert(scan->methods == &path_methods && (top->parallel_safe || !path->parallel_aware));
  path->parallel_safe = path->parallel_safe && top->parallel_safe;
  scan->flags &= ~CUSTOMPATH_SUPPORT_BACKWARD_SCAN;
  scan->custom_private =
      list_make3(makeBoolean(false), makeBoolean(top->scans_backward && !path->parallel_aware),
                 top->expressions);
  path->rows = clamp_row_est(path->rows * top->share);
}

bool is_scan_path(const Path* path) {
  return IsA(path, CustomPath) && ((const CustomPath*)path)->methods == &path_methods;
}

int scan_path_workers(RelOptInfo* rel) {
  if (!rel->consider_parallel) return 0;
  return compute_parallel_worker(rel, rel->pages, -1, max_parallel_workers_per_gather);
}

static int compare_total_costs(const ListCell* left, const ListCell* right) {
  return compare_path_costs(lfirst(left), lfirst(right), TOTAL_COST);
}

static void adjust_costs(PlannerInfo* root, RelOptInfo* rel, const TableProfile* profile,
                         List* paths) {
  ListCell* cell;

  foreach (cell, paths) {
    if (IsA(lfirst(cell), IndexPath) || IsA(lfirst(cell), BitmapHeapPath))
      cost_adjust_fetches(root, rel, profile, lfirst(cell));
    else if (((Path*)lfirst(cell))->pathtype == T_SeqScan)
      cost_adjust_plain_scan(root, rel, profile, lfirst(cell));
  }
  list_sort(paths, compare_total_costs);
}

static void add_scans(PlannerInfo* root, RelOptInfo* rel, const ScanCost* cost,
                      const TopRows* top) {
  int workers = scan_path_workers(rel);
  Path* serial = scan_path_create(root, rel, rel->reltarget, cost, 0);

  if (top != NULL) scan_path_keep_top(serial, top);
  add_path(rel, serial);
  if (workers == 0 || (top != NULL && !top->parallel_safe)) return;

  Path* partial = scan_path_create(root, rel, rel->reltarget, cost, workers);
  if (top != NULL) scan_path_keep_top(partial, top);
  add_partial_path(rel, partial);
}

void scan_paths_add(PlannerInfo* root, RelOptInfo* rel) {
  const TableProfile* profile = IS_DUMMY_REL(rel) ? NULL : profile_of(root, rel);

  if (profile == NULL || profile->packed_share == 0) return;
  if (rel->indexlist != NIL) planner_decline_all_columns(rel);
  if (settings.enable_costs) {
    adjust_costs(root, rel, profile, rel->pathlist);
    adjust_costs(root, rel, profile, rel->partial_pathlist);
  }
  if (!scan_path_is_possible(root, rel)) return;

  ScanCost cost = cost_of_scan(root, rel, profile, rel->reltarget);
  add_scans(root, rel, &cost, NULL);

  TopRows top;
  if (!top_rows_of_query(root, rel, &top) ||
      !scan_path_gives_batches(root, rel, profile, rel->reltarget))
    return;
  cost.filtering += cost.vector_rows * settings.code_cost;
  cost.output = top.share * (cost.output + rel->rows * 4 * cpu_operator_cost);
  add_scans(root, rel, &cost, &top);
}
