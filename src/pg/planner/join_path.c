#include "postgres.h"

#include "access/transam.h"
#include "catalog/pg_type_d.h"
#include "nodes/makefuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/restrictinfo.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"

#include "pg/compat/planner.h"
#include "pg/compat/record_columns.h"
#include "pg/executor/dimension.h"
#include "pg/executor/join_node.h"
#include "pg/executor/join_step.h"
#include "pg/planner/clause_order.h"
#include "pg/planner/join_path.h"
#include "pg/planner/lookahead.h"
#include "pg/planner/scan_path.h"
#include "pg/query/expression.h"
#include "pg/settings.h"

/* Multiples of avq.code_cost for each row, and of cpu_tuple_cost for each key or dimension row. */
enum { LOOKUP_CODES = 6, PROBE_TUPLES = 4, BUILD_TUPLES = 6 };
enum { BYTES_PER_PROBED_KEY = 128 };

/* A table and the dimensions joined to it so far. The join's note keeps the cheapest. */
typedef struct Star {
  const char* tag;
  RelOptInfo* table;
  ScanCost scan;
  List* dimensions; /* paths */
  List* types;
  List* conditions;   /* a step's lists for each */
  bool may_run_ahead; /* nothing that it evaluates on a batch can fail */
  double dimension_bytes;
  Cost building;
  Cost probing;
} Star;

static const char star_tag[] = "avq star";

static Star* star_of(RelOptInfo* joined) { return join_note_get(joined, star_tag); }

static Cost total_cost_of(const Star* star) {
  return star->scan.startup + star->scan.filtering + star->building + star->probing;
}

RelOptInfo* join_path_scanned_table(RelOptInfo* joined) {
  return star_of(joined) != NULL ? star_of(joined)->table : NULL;
}

static TargetEntry* place_for(Expr* expr, const List* before) {
  return makeTargetEntry(expr, (AttrNumber)(list_length(before) + 1), NULL, false);
}

static List* combined_row(const CustomPath* path) {
  const Path* scan = linitial(path->custom_paths);
  List* row = NIL;
  ListCell* child;
  ListCell* cell;

  while (list_length(row) < scan->parent->max_attr)
    row = lappend(row, place_for((Expr*)makeNullConst(INT4OID, -1, InvalidOid), row));
  foreach (cell, scan->pathtarget->exprs)
    list_nth_node(TargetEntry, row, expression_as_column(lfirst(cell)))->expr =
        copyObject(lfirst(cell));
  for_each_from(child, path->custom_paths, 1) {
    foreach (cell, ((Path*)lfirst(child))->pathtarget->exprs)
      row = lappend(row, place_for(copyObject(lfirst(cell)), row));
  }
  return row;
}

static Plan* plan_join(PlannerInfo* root, RelOptInfo* rel, CustomPath* path, List* target_list,
                       List* clauses, List* children) {
  CustomScan* plan = makeNode(CustomScan);
  /* One row serves the conditions of every step and the output, so a column has one form in all. */
  List* output = pull_var_clause((Node*)path->path.pathtarget->exprs, PVC_RECURSE_PLACEHOLDERS);

  plan->methods = &join_node_methods;
  plan->flags = path->flags;
  plan->scan.plan.targetlist = target_list;
  plan->custom_scan_tlist = (List*)vars_marked_as((Node*)combined_row(path), output);
  plan->custom_plans = children;
  plan->custom_private = linitial(path->custom_private);
  plan->custom_exprs = (List*)vars_marked_as(lsecond(path->custom_private),
                                             pull_var_clause((Node*)plan->custom_scan_tlist, 0));
  return &plan->scan.plan;
}

static const CustomPathMethods path_methods = {.CustomName = "AvqJoin",
                                               .PlanCustomPath = plan_join};

bool is_join_path(const Path* path) {
  return IsA(path, CustomPath) && ((const CustomPath*)path)->methods == &path_methods;
}

static Path* path_for(PlannerInfo* root, RelOptInfo* joined, const Star* star, PathTarget* target,
                      int workers, Cost output) {
  Path* scan = scan_path_create(root, star->table, star->table->reltarget, &star->scan, workers);
  double share = workers > 0 ? parallel_share(workers) : 1;
  CustomPath* path = makeNode(CustomPath);
  ListCell* cell;

  path->path = *scan;
  path->path.parent = joined;
  path->path.pathtarget = target;
  path->path.parallel_aware = false;
  path->path.parallel_safe = joined->consider_parallel;
  foreach (cell, star->dimensions) {
    path->path.parallel_safe &= ((Path*)lfirst(cell))->parallel_safe;
    path_add_disabled_of(&path->path, lfirst(cell));
  }
  path->path.rows = clamp_row_est(joined->rows * share);
  path->path.startup_cost += star->building;
  path->path.total_cost += star->building + (star->probing + output) * share;
  path->flags = CUSTOMPATH_SUPPORT_PROJECTION;
  path->custom_paths = lcons(scan, list_copy(star->dimensions));
  path->custom_private = list_make2(star->types, star->conditions);
  path->methods = &path_methods;
  return workers > 0 && !path->path.parallel_safe ? NULL : &path->path;
}

static Cost cost_of_rows(const RelOptInfo* joined, const PathTarget* target) {
  return joined->rows * (cpu_tuple_cost +
                         list_length(target->exprs) * (settings.decode_cost + settings.code_cost));
}

Path* join_path_for_batches(PlannerInfo* root, RelOptInfo* joined, PathTarget* target,
                            int workers) {
  Assert(star_of(joined) != NULL);
  return path_for(root, joined, star_of(joined), target, workers, cost_of_rows(joined, target));
}

static bool has_only_variables(const PathTarget* target) {
  ListCell* cell;

  foreach (cell, target->exprs)
    if (!IsA(lfirst(cell), Var)) return false;
  return true;
}

/* The table may be scanned several times, which must give the same rows. */
static bool start_star(PlannerInfo* root, RelOptInfo* table, Star* star) {
  const TableProfile* profile =
      table->reloptkind == RELOPT_BASEREL ? profile_of(root, table) : NULL;

  if (profile == NULL || !scan_path_gives_batches(root, table, profile, table->reltarget) ||
      !target_has_only_columns(table->reltarget) ||
      !expression_is_repeatable((Expr*)extract_actual_clauses(table->baserestrictinfo, false)))
    return false;
  *star = (Star){.tag = star_tag,
                 .table = table,
                 .may_run_ahead = conditions_may_run_ahead(table),
                 .scan = cost_of_scan(root, table, profile, table->reltarget)};
  star->scan.output = 0;
  return true;
}

typedef struct Sides {
  RelOptInfo* outer;
  RelOptInfo* inner;
  List* outer_keys;
  List* inner_keys;
} Sides;

static bool take_equality(Sides* sides, const RestrictInfo* clause) {
  if (!clause->can_join || !OidIsValid(clause->hashjoinoperator) ||
      !op_strict(clause->hashjoinoperator) || list_length(sides->outer_keys) == AVQ_MAX_KEYS)
    return false;

  const List* arguments = castNode(OpExpr, clause->clause)->args;
  bool outer_is_left = bms_is_subset(clause->left_relids, sides->outer->relids);
  if (!bms_is_subset(outer_is_left ? clause->right_relids : clause->left_relids,
                     sides->inner->relids) ||
      !bms_is_subset(outer_is_left ? clause->left_relids : clause->right_relids,
                     sides->outer->relids))
    return false;
  sides->outer_keys = lappend(sides->outer_keys, list_nth(arguments, outer_is_left ? 0 : 1));
  sides->inner_keys = lappend(sides->inner_keys, list_nth(arguments, outer_is_left ? 1 : 0));
  return true;
}

/* A dimension's own keys do not count, since any hash join computes them all beforehand. */
static bool step_cannot_fail(const Sides* sides, List* conditions) {
  ListCell* cell;

  foreach (cell, (List*)list_nth(conditions, STEP_EQUALITIES))
    if (lfirst_node(OpExpr, cell)->opno >= FirstGenbkiObjectId) return false;
  return expression_cannot_fail((Expr*)list_make3(sides->outer_keys,
                                                  list_nth(conditions, STEP_JOIN_FILTERS),
                                                  list_nth(conditions, STEP_FILTERS)));
}

/* NIL if AvqJoin cannot decide them. */
static List* sort_conditions(PlannerInfo* root, Sides* sides, RelOptInfo* joined, JoinType type,
                             List* clauses) {
  List* lists[] = {[STEP_EQUALITIES] = NIL, [STEP_JOIN_FILTERS] = NIL, [STEP_FILTERS] = NIL};
  ListCell* cell;

  foreach (cell, clauses) {
    RestrictInfo* clause = lfirst(cell);
    bool comes_after = IS_OUTER_JOIN(type) && RINFO_IS_PUSHED_DOWN(clause, joined->relids);
    int kind = comes_after                    ? STEP_FILTERS
               : take_equality(sides, clause) ? STEP_EQUALITIES
                                              : STEP_JOIN_FILTERS;

    if (clause->pseudoconstant || !expression_is_repeatable(clause->clause) ||
        expression_has_placeholder((Node*)clause->clause))
      return NIL;
    lists[kind] = lappend(lists[kind], clause);
  }
  if (lists[STEP_EQUALITIES] == NIL) return NIL;
  return list_make3(extract_actual_clauses(lists[STEP_EQUALITIES], false),
                    clauses_in_testing_order(root, lists[STEP_JOIN_FILTERS]),
                    clauses_in_testing_order(root, lists[STEP_FILTERS]));
}

static Cost cost_of_probing(PlannerInfo* root, const Star* star, const Sides* sides,
                            List* conditions, JoinType type) {
  double rows = sides->outer->rows;
  double keys = estimate_num_groups(root, sides->outer_keys, rows, NULL, NULL);
  double remembered =
      (double)join_node_memory() / list_length(star->dimensions) / BYTES_PER_PROBED_KEY;
  double lookups = Min(rows, keys * star->scan.blocks);
  double probes =
      keys <= remembered ? keys : Min(rows, keys * Max(star->scan.blocks, rows / remembered));
  double per_key = sides->inner->rows /
                   estimate_num_groups(root, sides->inner_keys, sides->inner->rows, NULL, NULL);
  bool one_round =
      (type == JOIN_SEMI || type == JOIN_ANTI) && list_nth(conditions, STEP_JOIN_FILTERS) == NIL;
  double rounds = one_round ? 1 : per_key;
  QualCost filtering;

  cost_qual_eval(
      &filtering,
      list_concat_copy(list_nth(conditions, STEP_JOIN_FILTERS), list_nth(conditions, STEP_FILTERS)),
      root);
  /* A round costs the same however few of a vector's rows are left. */
  double vector_rows = Min(star->scan.vector_rows, rows * AVQ_VECTOR_ROWS);
  return Max(vector_rows, rows) * rounds * LOOKUP_CODES * settings.code_cost +
         (lookups + probes * PROBE_TUPLES) * cpu_tuple_cost +
         rows * rounds *
             (filtering.per_tuple > 0 ? filtering.per_tuple + settings.decode_cost * 2 : 0);
}

static bool add_dimension(PlannerInfo* root, Star* star, RelOptInfo* joined, Sides* sides,
                          JoinType type, List* clauses) {
  Path* dimension = sides->inner->cheapest_total_path;
  List* conditions = sort_conditions(root, sides, joined, type, clauses);

  if (conditions == NIL || dimension == NULL || dimension->param_info != NULL ||
      !has_only_variables(dimension->pathtarget) ||
      has_record_column((Node*)dimension->pathtarget->exprs))
    return false;

  int key_count = list_length(sides->inner_keys);
  double bytes = dimension->rows *
                 dimension_row_bytes(dimension->pathtarget->width, key_count,
                                     Max(list_length(dimension->pathtarget->exprs) - key_count, 0));
  star->dimensions = lappend(list_copy(star->dimensions), dimension);
  star->types = lappend_int(list_copy(star->types), type);
  star->conditions = lappend(list_copy(star->conditions), conditions);
  star->may_run_ahead = star->may_run_ahead && step_cannot_fail(sides, conditions);
  star->dimension_bytes += bytes;
  star->building += dimension->total_cost + dimension->rows * BUILD_TUPLES * cpu_tuple_cost;
  star->probing += cost_of_probing(root, star, sides, conditions, type);
  /* More passes are for estimates that prove wrong; the server's hash join spills better. */
  return star->dimension_bytes <= (double)join_node_memory();
}

static bool is_supported(PlannerInfo* root, RelOptInfo* joined, JoinType type) {
  /* Rechecking a concurrently updated row would need a plan of the server's own. */
  return settings.enable_join && root->rowMarks == NIL && joined->reloptkind == RELOPT_JOINREL &&
         (root->parse->commandType == CMD_SELECT || root->parse->commandType == CMD_INSERT) &&
         joined->lateral_relids == NULL &&
         (type == JOIN_INNER || type == JOIN_LEFT || type == JOIN_SEMI || type == JOIN_ANTI) &&
         has_only_variables(joined->reltarget);
}

void join_paths_add(PlannerInfo* root, RelOptInfo* joined, RelOptInfo* outer, RelOptInfo* inner,
                    JoinType type, JoinPathExtraData* details) {
  Sides sides = {.outer = outer, .inner = inner};
  Star star;

  if (!is_supported(root, joined, type)) return;
  if (star_of(outer) != NULL)
    star = *star_of(outer);
  else if (!start_star(root, outer, &star))
    return;
  if (!add_dimension(root, &star, joined, &sides, type, details->restrictlist)) return;

  const Star* rival = star_of(joined);
  if (rival == NULL || total_cost_of(&star) < total_cost_of(rival))
    join_note_set(joined, star_tag, memcpy(palloc(sizeof(star)), &star, sizeof(star)));
  if (!star.may_run_ahead && !is_read_to_the_end(root, joined)) return;

  PathTarget* target = joined->reltarget;
  Cost output = cost_of_rows(joined, target);
  int workers = joined->consider_parallel ? scan_path_workers(star.table) : 0;
  Path* partial = workers > 0 ? path_for(root, joined, &star, target, workers, output) : NULL;

  add_path(joined, path_for(root, joined, &star, target, 0, output));
  if (partial != NULL) add_partial_path(joined, partial);
}
