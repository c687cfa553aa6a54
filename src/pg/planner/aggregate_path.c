#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
#include "utils/selfuncs.h"

#include "pg/compat/json_aggregate.h"
#include "pg/compat/planner.h"
#include "pg/planner/aggregate_path.h"
#include "pg/planner/chunk_path.h"
#include "pg/planner/engine_path.h"
#include "pg/planner/grouping_path.h"
#include "pg/planner/scan_path.h"
#include "pg/settings.h"

/* With many ties at the extreme, the aggregate's own look at the codes is cheaper than a Top Key.
 */
#define MAX_TOP_SHARE 0.1

typedef struct Builder {
  GroupingRequest request;
  List* references; /* of the keys, as clauses name them */
} Builder;

static Expr* expression_named(const PathTarget* target, Index reference) {
  for (int i = 0; i < list_length(target->exprs); i++)
    if (get_pathtarget_sortgroupref(target, i) == reference) return list_nth(target->exprs, i);
  return NULL;
}

/* Returns false if the input lacks one, or if its expression alone does not tell which it is. */
static bool add_keys(Builder* builder, List* clauses, const PathTarget* input, List* target_list) {
  GroupingRequest* request = &builder->request;
  ListCell* cell;

  foreach (cell, clauses) {
    SortGroupClause* clause = lfirst(cell);
    Expr* key = expression_named(input, clause->tleSortGroupRef);

    if (key == NULL ||
        (list_member(request->aggregation.keys, key) && contain_volatile_functions((Node*)key)))
      return false;
    builder->references = lappend_int(builder->references, (int)clause->tleSortGroupRef);
    request->aggregation.keys = lappend(request->aggregation.keys, key);
    request->aggregation.equalities = lappend_oid(request->aggregation.equalities, clause->eqop);
    request->terms =
        lappend(request->terms,
                target_list != NIL ? get_sortgroupclause_expr(clause, target_list) : (Node*)key);
  }
  return true;
}

/* An output is known by its expression alone, so each key that a set can lack must have its own. */
static bool add_sets(Builder* builder, List* sets) {
  GroupingRequest* request = &builder->request;
  ListCell* cell;

  if (sets == NIL) return true;
  foreach (cell, request->terms)
    if (pull_var_clause(lfirst(cell), PVC_INCLUDE_PLACEHOLDERS) == NIL) return false;
  foreach (cell, sets) {
    List* places = NIL;

    for (int key = 0; key < list_length(builder->references); key++)
      if (list_member_int(lfirst(cell), list_nth_int(builder->references, key)))
        places = lappend_int(places, key);
    request->aggregation.sets = lappend(request->aggregation.sets, places);
  }
  return list_length(list_union(NIL, request->terms)) == list_length(request->terms);
}

/* A bit for each of its arguments that a set lacks, with the last argument's lowest. */
static List* values_by_set(const GroupingFunc* call, List* sets) {
  List* values = NIL;
  ListCell* set;
  ListCell* reference;

  foreach (set, sets) {
    int value = 0;

    foreach (reference, call->refs)
      value = 2 * value + !list_member_int(lfirst(set), lfirst_int(reference));
    values = lappend_int(values, value);
  }
  return values;
}

static Node* zero(void) {
  return (Node*)makeConst(INT4OID, -1, InvalidOid, sizeof(int32), Int32GetDatum(0), false, true);
}

static void add_call(GroupingRequest* request, Node* term, void* call) {
  request->terms = lappend(request->terms, term);
  request->aggregation.calls = lappend(request->aggregation.calls, call);
}

typedef struct CallSearch {
  GroupingRequest* request;
  List* sets;
} CallSearch;

/*
 * A column that is no key depends on one, or the conditions make it constant. Returns true if the
 * server's node is needed.
 */
static bool add_calls(Node* node, CallSearch* search) {
  if (node == NULL || list_member(search->request->terms, node)) return false;

  JsonAggregate json = json_aggregate_of(node);
  if (json.converts_result) return true;
  if (json.call != NULL) {
    add_call(search->request, node, json.call);
  } else if (IsA(node, Aggref) || IsA(node, Var) || IsA(node, PlaceHolderVar)) {
    add_call(search->request, node, node);
  } else if (IsA(node, GroupingFunc)) {
    add_call(
        search->request, node,
        search->sets != NIL ? (Node*)values_by_set((GroupingFunc*)node, search->sets) : zero());
  } else {
    return expression_tree_walker(node, add_calls, search);
  }
  return false;
}

static double estimate_groups(PlannerInfo* root, const Aggregation* aggregation, double rows) {
  double groups = 0;
  ListCell* cell;

  if (aggregation->sets == NIL)
    return estimate_num_groups(root, aggregation->keys, rows, NULL, NULL);
  foreach (cell, aggregation->sets) {
    List* set = lfirst(cell);

    groups += set == NIL ? 1 : estimate_num_groups(root, aggregation->keys, rows, &set, NULL);
  }
  return groups;
}

static int64 count_in(const Node* limit) {
  return limit != NULL && IsA(limit, Const) && !((const Const*)limit)->constisnull
             ? DatumGetInt64(((const Const*)limit)->constvalue)
             : -1;
}

/* If nothing but a LIMIT comes after the groups, any of them will do. */
static int groups_wanted_by_limit(const Query* query) {
  int64 limit = count_in(query->limitCount);
  int64 offset = query->limitOffset != NULL ? count_in(query->limitOffset) : 0;

  if (query->sortClause != NIL || query->hasTargetSRFs || limit < 0 || offset < 0 ||
      limit > INT_MAX - offset)
    return 0;
  return (int)(limit + offset);
}

/* A lone min() or max() lets the scan skip what cannot beat its best value so far. */
static Path* with_top_key(PlannerInfo* root, Path* input, const GroupingRequest* request) {
  TopRows top;

  if (input == NULL || !is_scan_path(input) || request->aggregation.keys != NIL ||
      request->aggregation.sets != NIL || list_length(request->terms) != 1 ||
      !IsA(linitial(request->terms), Aggref) ||
      !scan_path_gives_batches(root, input->parent, profile_of(root, input->parent),
                               input->pathtarget) ||
      !top_rows_of_aggregate(root, input->parent, linitial(request->terms), &top) ||
      top.share >= MAX_TOP_SHARE)
    return input;
  input = memcpy(palloc(sizeof(CustomPath)), input, sizeof(CustomPath));
  scan_path_keep_top(input, &top);
  return input;
}

static void add_paths(PlannerInfo* root, GroupingRequest* request, RelOptInfo* input,
                      PathTarget* input_target) {
  if (!aggregation_suits_engine(&request->aggregation)) return;

  Path* serial = chunk_path_cheapest(root, input, input_target, false);
  if (serial == NULL) return;
  request->groups = estimate_groups(root, &request->aggregation, serial->rows);
  request->rows = clamp_row_est(request->groups *
                                clauselist_selectivity(root, request->having, 0, JOIN_INNER, NULL));
  grouping_paths_add(
      root, request, with_top_key(root, serial, request),
      with_top_key(root, chunk_path_cheapest(root, input, input_target, true), request));
}

/* From version 16 on, the server drops constant keys. Without any, no row would still make a group.
 */
static void add_constant_key(Builder* builder, const Query* query) {
  GroupingRequest* request = &builder->request;

  if (request->aggregation.keys != NIL || query->groupClause == NIL) return;
  request->aggregation.keys = list_make1(zero());
  request->aggregation.equalities = list_make1_oid(InvalidOid);
  request->terms = list_make1(zero());
}

/* With no aggregate and no key to tell rows apart, the server needs one row at most. */
static bool is_left_to_server(PlannerInfo* root) {
  const Query* query = root->parse;

  return !query->hasAggs &&
         (query->groupClause == NIL || (query->groupingSets == NIL && root->group_pathkeys == NIL &&
                                        grouping_is_sortable(query->groupClause)));
}

static bool finds_outer_parameter(Node* node, PlannerInfo* root) {
  ListCell* cell;

  if (node == NULL || !IsA(node, Param))
    return expression_tree_walker(node, finds_outer_parameter, root);
  for (PlannerInfo* outer = root->parent_root; outer != NULL; outer = outer->parent_root) {
    foreach (cell, outer->plan_params)
      if (((Param*)node)->paramkind == PARAM_EXEC &&
          lfirst_node(PlannerParamItem, cell)->paramId == ((Param*)node)->paramid)
        return true;
  }
  return false;
}

/* Then the server's hash table serves each row of the outer query, where we would start afresh. */
static bool only_results_are_correlated(PlannerInfo* root, const GroupingRequest* request) {
  return request->aggregation.keys != NIL &&
         finds_outer_parameter((Node*)list_make2(request->target->exprs, request->having), root) &&
         !finds_outer_parameter((Node*)list_make2(request->terms, root->parse->jointree), root);
}

void aggregate_paths_add(PlannerInfo* root, RelOptInfo* input, RelOptInfo* grouped,
                         GroupPathExtraData* details) {
  const Query* query = root->parse;
  Builder builder = {.request = {.rel = grouped,
                                 .target = grouped->reltarget,
                                 .having = (List*)details->havingQual}};
  CallSearch search = {&builder.request, query->groupingSets};

  if (!settings.enable_aggregate || is_left_to_server(root) || !engine_may_read(root, input) ||
      !add_keys(&builder, planner_group_keys(root), input->reltarget, details->targetList) ||
      !add_sets(&builder, query->groupingSets))
    return;
  add_constant_key(&builder, query);
  if (add_calls((Node*)list_make2(grouped->reltarget->exprs, details->havingQual), &search) ||
      only_results_are_correlated(root, &builder.request))
    return;
  if (details->havingQual == NULL && !query->hasWindowFuncs && query->distinctClause == NIL &&
      query->groupingSets == NIL)
    builder.request.aggregation.wanted_groups = groups_wanted_by_limit(query);
  add_paths(root, &builder.request, input, input->reltarget);
}

void select_distinct_paths_add(PlannerInfo* root, RelOptInfo* input, RelOptInfo* distinct) {
  PathTarget* target = input->cheapest_total_path->pathtarget;
  Builder builder = {.request = {.rel = distinct, .target = target, .only_removes_repeats = true}};
  ListCell* cell;

  /* If all keys are constant, the server takes the first row. */
  if (!settings.enable_distinct || root->parse->hasDistinctOn ||
      (root->distinct_pathkeys == NIL && grouping_is_sortable(root->parse->distinctClause)) ||
      !engine_may_read(root, input) ||
      !add_keys(&builder, root->parse->distinctClause, target, NIL))
    return;
  foreach (cell, target->exprs)
    if (!list_member(builder.request.terms, lfirst(cell))) return;
  builder.request.aggregation.wanted_groups = groups_wanted_by_limit(root->parse);
  add_paths(root, &builder.request, input, target);
}
