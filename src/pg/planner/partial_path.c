#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "optimizer/appendinfo.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/prep.h"
#include "optimizer/tlist.h"
#include "parser/parsetree.h"
#include "port/pg_bitutils.h"
#include "utils/selfuncs.h"

#include "pg/compat/planner.h"
#include "pg/executor/aggregate_node.h"
#include "pg/planner/join_path.h"
#include "pg/planner/partial_path.h"
#include "pg/planner/scan_path.h"
#include "pg/query/aggregate_kind.h"
#include "pg/query/expression.h"
#include "pg/query/formula_steps.h"
#include "pg/settings.h"

/* Multiples of avq.code_cost, for each row and each key or aggregate. */
enum { GROUPING_CODES = 3, RECALL_CODES = 10 };
enum { BYTES_PER_GROUP = 48, BYTES_PER_STATE = 32 };
#define MAX_TOP_SHARE 0.1

static Plan* plan_aggregate(PlannerInfo* root, RelOptInfo* rel, CustomPath* path, List* target_list,
                            List* clauses, List* children) {
  CustomScan* plan = makeNode(CustomScan);

  /* The child tests the clauses. */
  plan->methods =
      contain_agg_clause((Node*)target_list) ? &aggregate_node_methods : &distinct_node_methods;
  plan->scan.plan.targetlist = target_list;
  plan->custom_scan_tlist = copyObject(target_list);
  plan->custom_plans = children;
  return &plan->scan.plan;
}

static const CustomPathMethods path_methods = {.CustomName = "AvqAggregate",
                                               .PlanCustomPath = plan_aggregate};

static Cost cost_per_row(PlannerInfo* root, Expr* expr) {
  FormulaSteps formula;
  QualCost evaluation;

  if (expr == NULL) return 0;
  if (expression_as_column(expr) != NO_COLUMN) return settings.code_cost;
  if (formula_steps_of(expr, &formula)) return settings.code_cost * formula.count;
  if (expression_sole_column(expr) != NO_COLUMN) return settings.code_cost * RECALL_CODES;
  cost_qual_eval_node(&evaluation, (Node*)expr, root);
  return evaluation.per_tuple + cpu_tuple_cost;
}

/*
 * The server assumes that keys are independent, and that an expression has as many values as its
 * column. Mostly there are far fewer groups, and we lose little if there are not, so we count on
 * the geometric mean of the two extremes.
 */
double partial_path_groups(PlannerInfo* root, List* keys, double rows) {
  double least = 1;
  ListCell* cell;

  foreach (cell, keys) {
    if (expression_as_column(lfirst(cell)) != NO_COLUMN)
      least = Max(least, estimate_num_groups(root, list_make1(lfirst(cell)), rows, NULL, NULL));
  }
  return clamp_row_est(sqrt(least * estimate_num_groups(root, keys, rows, NULL, NULL)));
}

/* Groups that do not fit in memory are given out again and again. */
static double partial_rows(const PathTarget* target, double groups, double rows) {
  double group_size = BYTES_PER_GROUP + BYTES_PER_STATE * list_length(target->exprs);
  double fitting = work_mem * 1024.0 / 2 / group_size;

  return clamp_row_est(groups <= fitting ? Min(groups, rows)
                                         : Max(rows * (1 - fitting / groups), groups));
}

static Cost cost_of_grouping(PlannerInfo* root, RelOptInfo* rel, const PartialRequest* request,
                             RelOptInfo* table) {
  const TableProfile* profile = profile_of(root, table);
  Cost per_row = 0;
  ListCell* cell;

  foreach (cell, request->target->exprs) {
    Expr* expr = lfirst(cell);

    if (IsA(expr, Aggref)) {
      per_row += cost_per_row(root, ((Aggref*)expr)->aggfilter);
      expr = aggregate_argument((Aggref*)expr);
    }
    per_row +=
        cost_per_row(root, expr) + (request->groups > 1 ? GROUPING_CODES * settings.code_cost : 0);
  }

  /* Each block's groups are looked up by their values once. */
  double lookups =
      Min(rel->rows, request->groups * ceil(table->tuples / Max(profile->rows_per_block, 1)));
  return rel->rows * per_row + lookups * cpu_tuple_cost +
         rel->rows * (1 - profile->packed_share) * cpu_operator_cost *
             list_length(request->target->exprs);
}

bool partial_path_can_compute(const PathTarget* target) {
  return expression_is_repeatable((Expr*)target->exprs) &&
         !expression_has_placeholder((Node*)target->exprs);
}

static PathTarget* columns_for(PlannerInfo* root, const PartialRequest* request) {
  PathTarget* columns = create_empty_pathtarget();

  add_new_columns_to_pathtarget(
      columns, pull_var_clause((Node*)request->target->exprs, PVC_RECURSE_AGGREGATES));
  return set_pathtarget_cost_width(root, columns);
}

/* The input reads `table`, alone or in a join. */
static Path* aggregate_over(PlannerInfo* root, Path* input, RelOptInfo* table,
                            const PartialRequest* request) {
  Cost grouping = cost_of_grouping(root, input->parent, request, table);
  CustomPath* path = makeNode(CustomPath);

  Assert(IsA(input, CustomPath) && input->param_info == NULL);
  Assert(partial_path_can_compute(request->target));
  path->path = *input;
  path->path.pathtarget = request->target;
  path->path.parallel_aware = false;
  path->path.rows = partial_rows(request->target, request->groups, input->rows);
  path->path.startup_cost =
      input->total_cost + grouping * input->rows / Max(input->parent->rows, 1);
  path->path.total_cost = path->path.startup_cost + path->path.rows * cpu_tuple_cost;
  path->custom_paths = list_make1(input);
  path->methods = &path_methods;
  return &path->path;
}

static Path* aggregate_on_codes(PlannerInfo* root, RelOptInfo* rel, const PartialRequest* request) {
  int workers = request->parallel ? scan_path_workers(rel) : 0;
  PathTarget* columns = columns_for(root, request);
  ScanCost cost = cost_of_scan(root, rel, profile_of(root, rel), columns);
  TopRows top;

  if (request->parallel && workers == 0) return NULL;
  cost.output = cost_of_scanned_values(profile_of(root, rel), &cost, rel->rows,
                                       (Node*)request->target->exprs);

  Path* scan = scan_path_create(root, rel, columns, &cost, workers);
  /* With many ties at the extreme, the aggregate's own look at the codes is cheaper. */
  if (top_rows_of_aggregate(root, rel, request->target, &top) && top.share < MAX_TOP_SHARE)
    scan_path_keep_top(scan, &top);
  return aggregate_over(root, scan, rel, request);
}

static Path* aggregate_through_join(PlannerInfo* root, RelOptInfo* joined,
                                    const PartialRequest* request) {
  RelOptInfo* table = join_path_scanned_table(joined);
  int workers = request->parallel ? scan_path_workers(table) : 0;
  Path* join = request->parallel && workers == 0
                   ? NULL
                   : join_path_for_batches(root, joined, columns_for(root, request), workers);

  return join != NULL ? aggregate_over(root, join, table, request) : NULL;
}

/* The members of an inheritance tree, a partitioned table or a UNION ALL. */
typedef struct Members {
  const PartialRequest* request;
  List* paths;
  List* whole_paths; /* in a parallel plan, those that one process must run alone */
  int workers;
  bool any_on_codes;
  bool failed;
} Members;

static Path* aggregate_by_server(PlannerInfo* root, RelOptInfo* rel, PathTarget* input,
                                 const PartialRequest* request) {
  List* keys = planner_group_keys(root);
  AggClauseCosts costs = {0};
  Path* rows = !request->parallel             ? rel->cheapest_total_path
               : rel->partial_pathlist != NIL ? linitial(rel->partial_pathlist)
                                              : NULL;

  if (rows == NULL || rows->param_info != NULL || !grouping_is_hashable(keys)) return NULL;
  get_agg_clause_costs(root, AGGSPLIT_INITIAL_SERIAL, &costs);
  rows = &create_projection_path(root, rel, rows, input)->path;
  return &create_agg_path(root, rel, rows, request->target,
                          root->parse->groupClause == NIL ? AGG_PLAIN : AGG_HASHED,
                          AGGSPLIT_INITIAL_SERIAL, keys, NIL, &costs,
                          Min(request->groups, rows->rows))
              ->path;
}

static void add_member(PlannerInfo* root, RelOptInfo* rel, PathTarget* input, PathTarget* output,
                       Members* members) {
  const TableProfile* profile = profile_of(root, rel);
  bool on_codes = profile != NULL && scan_path_gives_batches(root, rel, profile, output);
  PartialRequest request = {output, members->request->groups, members->request->parallel};
  Path* path = NULL;

  /* A branch of UNION ALL has put its own expressions in place of the columns that were checked. */
  if (!partial_path_can_compute(output)) {
    members->failed = true;
    return;
  }
  for (int attempt = 0; attempt < 2 && path == NULL; attempt++) {
    request.parallel = request.parallel && attempt == 0;
    path = on_codes ? aggregate_on_codes(root, rel, &request)
                    : aggregate_by_server(root, rel, input, &request);
  }
  if (path == NULL || (members->request->parallel && !path->parallel_safe)) {
    members->failed = true;
    return;
  }

  List** list =
      request.parallel == members->request->parallel ? &members->paths : &members->whole_paths;
  *list = lappend(*list, path);
  members->workers = Max(members->workers, path->parallel_workers);
  members->any_on_codes |= on_codes;
}

static PathTarget* translate(PlannerInfo* root, PathTarget* target, AppendRelInfo* link) {
  PathTarget* translated = copy_pathtarget(target);

  translated->exprs = (List*)adjust_appendrel_attrs(root, (Node*)target->exprs, 1, &link);
  return translated;
}

static void add_members(PlannerInfo* root, RelOptInfo* rel, PathTarget* input, PathTarget* output,
                        Members* members) {
  ListCell* cell;

  if (!planner_rt_fetch(rel->relid, root)->inh) {
    add_member(root, rel, input, output, members);
    return;
  }
  foreach (cell, root->append_rel_list) {
    AppendRelInfo* link = lfirst(cell);
    RelOptInfo* child = root->simple_rel_array[link->child_relid];

    if (link->parent_relid == rel->relid && child != NULL && !IS_DUMMY_REL(child))
      add_members(root, child, translate(root, input, link), translate(root, output, link),
                  members);
  }
}

bool partial_path_may_help(PlannerInfo* root, RelOptInfo* rel) {
  const TableProfile* profile = profile_of(root, rel);
  ListCell* cell;

  if (!IS_SIMPLE_REL(rel)) return join_path_scanned_table(rel) != NULL;
  if (profile != NULL) return profile->packed_share > 0;
  foreach (cell, root->append_rel_list) {
    const AppendRelInfo* link = lfirst(cell);
    RelOptInfo* child = root->simple_rel_array[link->child_relid];

    if (link->parent_relid == rel->relid && child != NULL && partial_path_may_help(root, child))
      return true;
  }
  return false;
}

Path* partial_path_create(PlannerInfo* root, RelOptInfo* rel, const PartialRequest* request) {
  Members members = {.request = request};

  if (!IS_SIMPLE_REL(rel)) return aggregate_through_join(root, rel, request);
  add_members(root, rel, rel->reltarget, request->target, &members);
  if (members.failed || !members.any_on_codes) return NULL;

  int count = list_length(members.paths) + list_length(members.whole_paths);
  if (!planner_rt_fetch(rel->relid, root)->inh)
    return members.paths != NIL ? linitial(members.paths) : NULL;

  AppendPath* append;
  if (!request->parallel) {
    append = create_append_path(root, rel, members.paths, NIL, NIL, NULL, 0, false, -1);
  } else {
    int workers = Min(Max(members.workers, pg_leftmost_one_pos32(count) + 1),
                      max_parallel_workers_per_gather);

    if (workers == 0 || !rel->consider_parallel ||
        (!enable_parallel_append && members.whole_paths != NIL))
      return NULL;
    append = create_append_path(root, rel, members.whole_paths, members.paths, NIL, NULL, workers,
                                enable_parallel_append, -1);
  }
  append->path.pathtarget = request->target;
  return &append->path;
}
