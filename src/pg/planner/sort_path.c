#include "postgres.h"

#include <math.h>

#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/tlist.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"

#include "pg/compat/ordering.h"
#include "pg/engine/keys.h"
#include "pg/executor/order_key.h"
#include "pg/executor/sort_node.h"
#include "pg/planner/chunk_path.h"
#include "pg/planner/cost.h"
#include "pg/planner/engine_path.h"
#include "pg/planner/sort_path.h"
#include "pg/query/expression.h"
#include "pg/settings.h"

typedef struct SortRequest {
  List* pathkeys;
  int distinct_count; /* of the first pathkeys */
  List* limits;       /* a LIMIT and an OFFSET, or none */
  double wanted_rows; /* 0 if there is no limit, or it is not known */
} SortRequest;

/* Setting up a sort, as a multiple of avq.fetch_cost. */
enum { START_FETCHES = 10 };

/* A path's custom_private has these two. */
enum { PATH_PRIVATE, PATH_LIMITS };

static void plan_sort(PlannerInfo* root, const CustomPath* path, CustomScan* plan) {
  plan->methods = &sort_node_methods;
  plan->flags = path->flags;
  plan->custom_scan_tlist = scan_list_of(get_tlist_exprs(outerPlan(plan)->targetlist, true));
  plan->custom_private = list_nth(path->custom_private, PATH_PRIVATE);
  plan->custom_exprs = copyObject(list_nth(path->custom_private, PATH_LIMITS));
}

static const EnginePathMethods path_methods = {
    {.CustomName = "AvqSort", .PlanCustomPath = engine_path_plan}, plan_sort};

bool columns_are_told_apart(const PathTarget* target) {
  List* seen = NIL;
  ListCell* cell;

  foreach (cell, target->exprs) {
    if (!contain_volatile_functions(lfirst(cell))) continue;
    if (list_member(seen, lfirst(cell))) return false;
    seen = lappend(seen, lfirst(cell));
  }
  return true;
}

static EquivalenceMember* member_in_column(EquivalenceClass* class, const PathTarget* target,
                                           int column) {
  if (!class->ec_has_volatile)
    return find_ec_member_matching_expr(class, list_nth(target->exprs, column), NULL);
  return get_pathtarget_sortgroupref(target, column) == class->ec_sortref
             ? linitial(class->ec_members)
             : NULL;
}

static List* key_in(const PathTarget* target, const PathKey* pathkey) {
  for (int column = 0; column < list_length(target->exprs); column++) {
    const EquivalenceMember* member = member_in_column(pathkey->pk_eclass, target, column);
    Oid order = member != NULL ? pathkey_sort_operator(pathkey, member->em_datatype) : InvalidOid;

    if (OidIsValid(order))
      return order_key_pack(
          (OrderKey){column, order, pathkey->pk_eclass->ec_collation, pathkey->pk_nulls_first});
  }
  return NIL;
}

/* Packed OrderKeys, or none unless the target has them all. */
static List* keys_in(const PathTarget* target, List* pathkeys) {
  List* keys = NIL;
  ListCell* cell;

  foreach (cell, pathkeys) {
    keys = lappend(keys, key_in(target, lfirst(cell)));
    if (llast(keys) == NIL) return NIL;
  }
  return keys;
}

static Expr* value_of(const Path* input, const List* key) {
  return list_nth(input->pathtarget->exprs, order_key_unpack(key).column);
}

static bool is_native(const Path* input, const List* packed) {
  OrderKey key = order_key_unpack(packed);

  return order_is_native(value_of(input, packed), key.sort_operator, key.collation);
}

static double groups_of(PlannerInfo* root, const Path* input, List* keys, int count) {
  List* values = NIL;

  for (int i = 0; i < count; i++) values = lappend(values, value_of(input, list_nth(keys, i)));
  return estimate_num_groups(root, values, input->rows, NULL, NULL);
}

static bool can_hash(const Path* input, List* keys, int count) {
  for (int i = 0; i < count; i++) {
    const List* key = list_nth(keys, i);
    Oid equality = get_equality_op_for_ordering_op(order_key_unpack(key).sort_operator, NULL);

    if (!op_hashjoinable(equality, exprType((Node*)value_of(input, key)))) return false;
  }
  return count > 0 && count <= AVQ_MAX_GROUP_KEYS && enable_hashagg;
}

/* What a row takes in memory, with its place in the order. */
static double stored_width(const Path* input) {
  return input->pathtarget->width + 4 * list_length(input->pathtarget->exprs) + 16;
}

/* A radix sort takes about 10 ns for a number, and 40 for a string. The server compares the rest.
 */
static Cost cost_of_sorting(PlannerInfo* root, const Path* input, List* keys, double rows) {
  double bytes = rows * stored_width(input);
  double runs = bytes / (work_mem * 1024.0);
  double operations = 0;
  ListCell* cell;

  foreach (cell, keys) {
    bool is_first = foreach_current_index(cell) == 0;
    AvqKind kind = engine_type(exprType((Node*)value_of(input, lfirst(cell)))).kind;

    if (is_native(input, lfirst(cell))) {
      operations += rows * (kind >= AVQ_KIND_TEXT ? 8 : 2) / (is_first ? 1 : 2);
    } else {
      double compared = is_first ? Min(groups_of(root, input, keys, 1), rows) : rows / 4;

      operations += 4 * rows + 2 * compared * log2(Max(compared, 2));
    }
  }
  operations = Min(operations, 2 * rows * log2(Max(rows, 2)));
  if (runs > 1) operations += rows * log2(2 * runs);
  return operations * cpu_operator_cost + bytes / 16 * settings.decode_cost +
         (runs > 1 ? bytes / BLCKSZ * seq_page_cost : 0);
}

/* The rows that reach the sort itself. `work` gets the cost of keeping the others from it. */
static double rows_sorted(PlannerInfo* root, const Path* input, List* keys,
                          const SortRequest* request, Cost* work) {
  /* As the server assumes of a limit that it does not know. */
  const double unknown_limit_share = 0.1;
  double rows = Max(input->rows, 1);

  *work = 0;
  if (request->limits != NIL) {
    double wanted = request->wanted_rows > 0 ? request->wanted_rows : rows * unknown_limit_share;

    *work = rows * cpu_operator_cost * (is_native(input, linitial(keys)) ? 0.25 : 2);
    /* In random order, the n-th row is among the best k so far with a chance of k / n. */
    return Min(wanted * (2 + log(Max(rows / wanted, 1))), rows);
  }
  if (!can_hash(input, keys, request->distinct_count)) return rows;

  double groups = groups_of(root, input, keys, request->distinct_count);
  *work = rows * cpu_operator_cost * list_length(keys) / 2;
  return 3 * groups * stored_width(input) < work_mem * 1024.0 ? groups : rows;
}

/* The server's sort can abbreviate many kinds of value, which only few comparisons make up for. */
static bool server_sorts_faster(PlannerInfo* root, const Path* input, List* keys, double sorted) {
  return !is_native(input, linitial(keys)) &&
         8 * Min(groups_of(root, input, keys, 1), sorted) > input->rows;
}

static Path* path_for(PlannerInfo* root, RelOptInfo* rel, Path* input, const SortRequest* request) {
  List* keys = keys_in(input->pathtarget, request->pathkeys);
  double rows = input->rows;
  Cost work;

  if (!settings.enable_sort || !enable_sort || keys == NIL || input->param_info != NULL ||
      !columns_are_told_apart(input->pathtarget))
    return NULL;

  double sorted = rows_sorted(root, input, keys, request, &work);
  if (server_sorts_faster(root, input, keys, sorted)) return NULL;
  if (request->distinct_count > 0) rows = groups_of(root, input, keys, request->distinct_count);
  if (request->wanted_rows > 0) rows = Min(rows, request->wanted_rows);

  /* The input has computed the columns. */
  PathTarget* target = copy_pathtarget(input->pathtarget);
  target->cost = (QualCost){0, 0};
  work += START_FETCHES * settings.fetch_cost;
  CustomPath* path =
      engine_path_create(root, rel, target, input, rows,
                         work + cost_of_sorting(root, input, keys, sorted), &path_methods);
  path->path.pathtarget = input->pathtarget;
  path->path.pathkeys = request->pathkeys;
  path->path.parallel_safe &= is_parallel_safe(root, (Node*)request->limits);
  path->flags = CUSTOMPATH_SUPPORT_PROJECTION |
                (request->distinct_count == 0 ? CUSTOMPATH_SUPPORT_BACKWARD_SCAN : 0);
  path->custom_private =
      list_make2(list_make3(keys, makeInteger(request->distinct_count),
                            makeBoolean(can_hash(input, keys, request->distinct_count))),
                 request->limits);
  return &path->path;
}

Path* sort_path_create(PlannerInfo* root, RelOptInfo* rel, Path* input, List* pathkeys) {
  return path_for(root, rel, input, &(SortRequest){.pathkeys = pathkeys});
}

static Path* merged_from_workers(PlannerInfo* root, RelOptInfo* rel, Path* partial,
                                 const SortRequest* request) {
  Path* sorted = partial != NULL ? path_for(root, rel, partial, request) : NULL;

  if (sorted == NULL || !sorted->parallel_safe) return NULL;

  double rows = clamp_row_est(sorted->rows / parallel_share(sorted->parallel_workers));
  return &create_gather_merge_path(root, rel, sorted, sorted->pathtarget, request->pathkeys, NULL,
                                   &rows)
              ->path;
}

/* Returns -1 if it is not known. */
static double estimated_count(PlannerInfo* root, Node* expr) {
  const Const* value = (Const*)estimate_expression_value(root, expr);

  if (!IsA(value, Const)) return -1;
  return value->constisnull ? 0 : (double)DatumGetInt64(value->constvalue);
}

/* A function that returns sets is applied after the sort, and may return no rows. */
static void note_limit(PlannerInfo* root, SortRequest* request) {
  const Query* query = root->parse;
  Node* offset = query->limitOffset != NULL ? query->limitOffset
                                            : (Node*)makeNullConst(INT8OID, -1, InvalidOid);
  List* limits = list_make2(query->limitCount, offset);

  if (query->limitCount == NULL || query->limitOption == LIMIT_OPTION_WITH_TIES ||
      query->hasTargetSRFs || !expression_is_repeatable((Expr*)limits) ||
      (IsA(query->limitCount, Const) && ((Const*)query->limitCount)->constisnull))
    return;

  double count = estimated_count(root, query->limitCount);
  double skipped = estimated_count(root, offset);
  request->limits = limits;
  if (count > 0 && skipped >= 0) request->wanted_rows = count + skipped;
}

/* The inputs of the server's own sorts. */
static List* unsorted_inputs(const RelOptInfo* ordered) {
  List* inputs = NIL;
  ListCell* cell;

  foreach (cell, ordered->pathlist) {
    Path* path = lfirst(cell);

    if (IsA(path, ProjectionPath)) path = ((ProjectionPath*)path)->subpath;
    if ((IsA(path, SortPath) || IsA(path, IncrementalSortPath)) && path->parent == ordered)
      inputs = lappend(inputs, ((SortPath*)path)->subpath);
  }
  return inputs;
}

/* A scan with a Top Key may not be the cheapest for chunks, but it leaves fewer rows to sort. */
static List* serial_inputs(PlannerInfo* root, RelOptInfo* input) {
  Path* cheapest =
      root->parse->hasTargetSRFs
          ? NULL
          : chunk_path_cheapest(root, input, root->upper_targets[UPPERREL_DISTINCT], false);

  return cheapest != NULL ? list_append_unique_ptr(list_copy(input->pathlist), cheapest)
                          : input->pathlist;
}

static List* partial_inputs(PlannerInfo* root, RelOptInfo* input, const RelOptInfo* output) {
  if (!output->consider_parallel || input->partial_pathlist == NIL) return NIL;

  Path* cheapest = linitial(input->partial_pathlist);
  return list_append_unique_ptr(list_make1(cheapest),
                                chunk_path_cheapest(root, input, cheapest->pathtarget, true));
}

static void add_sorts(PlannerInfo* root, RelOptInfo* input, RelOptInfo* ordered) {
  PathTarget* target = root->upper_targets[UPPERREL_ORDERED];
  SortRequest request = {.pathkeys = root->sort_pathkeys};
  List* paths = NIL;
  ListCell* cell;

  /* The columns of a set operation belong to no relation, so EXPLAIN could not name them. */
  if (!settings.enable_sort || request.pathkeys == NIL || root->parse->setOperations != NULL ||
      !engine_may_read(root, input))
    return;
  note_limit(root, &request);
  foreach (cell, serial_inputs(root, input))
    paths = lappend(paths, path_for(root, ordered, lfirst(cell), &request));
  foreach (cell, partial_inputs(root, input, ordered))
    paths = lappend(paths, merged_from_workers(root, ordered, lfirst(cell), &request));

  foreach (cell, paths) {
    Path* path = lfirst(cell);

    if (path != NULL && !equal(path->pathtarget->exprs, target->exprs))
      path = apply_projection_to_path(root, ordered, path, target);
    if (path != NULL) add_path(ordered, path);
  }
}

/*
 * The input's own list of paths is not safe to read. The server has offered those that were in
 * order as they are, and add_path frees what it rejects.
 */
void sort_paths_add(PlannerInfo* root, RelOptInfo* input, RelOptInfo* ordered) {
  List* all = input->pathlist;

  input->pathlist = unsorted_inputs(ordered);
  add_sorts(root, input, ordered);
  input->pathlist = all;
}

void distinct_on_paths_add(PlannerInfo* root, RelOptInfo* input, RelOptInfo* distinct) {
  int count = list_length(root->distinct_pathkeys);
  SortRequest request = {.pathkeys = list_length(root->sort_pathkeys) > count
                                         ? root->sort_pathkeys
                                         : root->distinct_pathkeys,
                         .distinct_count = count};
  ListCell* cell;

  if (!root->parse->hasDistinctOn || !settings.enable_distinct || count == 0 ||
      !pathkeys_contained_in(root->distinct_pathkeys, request.pathkeys) ||
      !engine_may_read(root, input))
    return;

  Path* rows = chunk_path_cheapest(root, input, input->cheapest_total_path->pathtarget, false);
  Path* serial = rows != NULL ? path_for(root, distinct, rows, &request) : NULL;
  if (serial == NULL) return;

  double groups = serial->rows;
  add_path(distinct, serial);
  foreach (cell, partial_inputs(root, input, distinct)) {
    Path* merged = merged_from_workers(root, distinct, lfirst(cell), &request);

    if (merged != NULL)
      add_path(distinct, &create_upper_unique_path(root, distinct, merged, count, groups)->path);
  }
}
