#include "postgres.h"

#include <math.h>

#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/restrictinfo.h"
#include "utils/selfuncs.h"

#include "pg/engine/host.h"
#include "pg/engine/translate.h"
#include "pg/executor/aggregate_node.h"
#include "pg/planner/chunk_path.h"
#include "pg/planner/clause_order.h"
#include "pg/planner/cost.h"
#include "pg/planner/engine_path.h"
#include "pg/planner/grouping_path.h"
#include "pg/query/expression.h"
#include "pg/settings.h"

/* For each row, as multiples of avq.code_cost. A miss is in a table beyond the processor's cache.
 */
enum { KEY_CODES = 3, TOTAL_CODES = 2, MISS_CODES = 30, SORT_CODES = 50, MOVED_VALUE_CODES = 8 };
enum { CACHED_GROUPS = 32 * 1024, BYTES_PER_GROUP = 24, BYTES_PER_CALL = 16 };
/* Starting workers takes 15 ms or more, in which one process aggregates millions of rows. */
enum { WORKER_START_SETUPS = 8 };
/* The server reckons about this share of what its own hashing takes, and so must we, over its rows.
 */
#define SHARE_OVER_ROWS 0.25

/* The items of a path's custom_private. */
enum { PATH_AGGREGATION, PATH_TERMS, PATH_HAVING, PATH_ONLY_REMOVES_REPEATS };

static Node* call_over(Node* call, const Plan* outer) {
  if (IsA(call, IntList)) return call;

  Node* named = over_outer_plan(call, outer);
  /* These are evaluated with no row at hand, even if the input has a key that looks the same. */
  if (IsA(named, Aggref)) {
    ((Aggref*)named)->aggdirectargs = copyObject(((Aggref*)call)->aggdirectargs);
    fix_opfuncids(named);
  }
  return named;
}

static List* calls_over(List* calls, const Plan* outer) {
  List* named = NIL;
  ListCell* cell;

  foreach (cell, calls) named = lappend(named, call_over(lfirst(cell), outer));
  return named;
}

static void plan_grouping(PlannerInfo* root, const CustomPath* path, CustomScan* plan) {
  Aggregation aggregation = aggregation_from_list(list_nth(path->custom_private, PATH_AGGREGATION));

  aggregation.keys = (List*)over_outer_plan((Node*)aggregation.keys, outerPlan(plan));
  aggregation.calls = calls_over(aggregation.calls, outerPlan(plan));
  plan->methods = boolVal(list_nth(path->custom_private, PATH_ONLY_REMOVES_REPEATS))
                      ? &distinct_node_methods
                      : &aggregate_node_methods;
  plan->custom_private = aggregation_to_list(&aggregation);
  plan->custom_scan_tlist = scan_list_of(list_nth(path->custom_private, PATH_TERMS));
  plan->scan.plan.qual =
      expressions_in_testing_order(root, list_nth(path->custom_private, PATH_HAVING));
}

static const EnginePathMethods methods = {
    {.CustomName = "AvqAggregate", .PlanCustomPath = engine_path_plan}, plan_grouping};

/*
 * The server assumes that keys are independent, and that an expression has as many values as its
 * column. Mostly there are far fewer groups, and we lose little if there are not, so we count on
 * the geometric mean of the two extremes.
 */
double likely_groups(PlannerInfo* root, List* keys, double rows) {
  double least = 1;
  ListCell* cell;

  foreach (cell, keys) {
    if (expression_as_column(lfirst(cell)) != NO_COLUMN)
      least = Max(least, estimate_num_groups(root, list_make1(lfirst(cell)), rows, NULL, NULL));
  }
  return clamp_row_est(sqrt(least * estimate_num_groups(root, keys, rows, NULL, NULL)));
}

/* The share of the groups that a table of that many bytes does not hold. */
static double share_beyond(double groups, double group_bytes, double memory) {
  return Max(1 - memory / group_bytes / groups, 0);
}

static double bytes_per_group(const GroupingRequest* request) {
  return BYTES_PER_GROUP + request->target->width +
         BYTES_PER_CALL * list_length(request->aggregation.calls);
}

static double codes_of_hashing(double groups, double group_bytes, int keys, int columns) {
  if (keys == 0) return 0;
  return keys * KEY_CODES + share_beyond(groups, 1, CACHED_GROUPS) * MISS_CODES +
         share_beyond(groups, group_bytes, (double)host_hash_memory()) * columns *
             MOVED_VALUE_CODES;
}

static Cost cost_of_call(PlannerInfo* root, const AvqAggregateCall* call, const List* inputs,
                         double groups, double rows) {
  double codes = TOTAL_CODES;

  if (call->distinct != NULL) {
    double values =
        likely_groups(root, list_make1(list_nth(inputs, (int)call->arguments[0])), rows);

    codes += codes_of_hashing(Min(groups * values, rows), BYTES_PER_GROUP, 2, 2);
  }
  if (call->kind != AVQ_AGGREGATE_SERVER) return codes * settings.code_cost;
  if (call->order_count > 0 || (call->takes_groups_in_turn && groups > 1)) codes += SORT_CODES;
  return codes * settings.code_cost + cpu_operator_cost;
}

static Cost cost_per_row(PlannerInfo* root, const GroupingRequest* request,
                         const AggregateDescription* description, double rows) {
  const AvqAggregatePlan* plan = &description->plan;
  double groups = Min(likely_groups(root, request->aggregation.keys, rows), request->groups);
  Cost cost =
      translated_cost(root, (Node*)list_copy_tail(description->inputs, (int)plan->key_count)) +
      codes_of_hashing(groups, bytes_per_group(request), (int)plan->key_count,
                       (int)plan->input.count) *
          settings.code_cost;

  for (uint32 i = 0; i < plan->call_count; i++)
    cost += cost_of_call(root, &plan->calls[i], description->inputs, groups, rows);
  /* Totals that can be merged are taken once for all grouping sets. */
  return cost * (plan->set_count == 0                 ? 1
                 : avq_aggregate_exchanges(plan) == 0 ? plan->set_count
                                                      : 1 + plan->set_count * groups / rows);
}

/* Groups that do not fit in memory are given out again and again. */
static double rows_with_repeats(const GroupingRequest* request, double rows) {
  return Max(
      Min(request->groups, rows),
      rows * share_beyond(request->groups, bytes_per_group(request), (double)host_hash_memory()));
}

Path* grouping_path_create(PlannerInfo* root, const GroupingRequest* request, Path* input) {
  AggregateDescription description = aggregation_describe(&request->aggregation, NULL);
  bool exchanges = input->parallel_workers > 0 && !request->aggregation.may_repeat_groups;
  double share = input->parallel_workers > 0 ? parallel_share(input->parallel_workers) : 1;
  Cost work = input->rows * cost_per_row(root, request, &description, input->rows / share);
  double rows = request->aggregation.may_repeat_groups ? rows_with_repeats(request, input->rows)
                                                       : request->rows * share;

  if (exchanges && avq_aggregate_exchanges(&description.plan) == 0) return NULL;
  if (!chunk_path_gives_chunks(input)) work *= SHARE_OVER_ROWS;
  if (exchanges)
    work += WORKER_START_SETUPS * parallel_setup_cost + Min(request->groups, input->rows) *
                                                            list_length(request->terms) *
                                                            MOVED_VALUE_CODES * settings.code_cost;
  work += request->groups * share * translated_cost(root, (Node*)request->having);

  CustomPath* path =
      engine_path_create(root, request->rel, request->target, input, rows, work, &methods);
  path->path.parallel_aware = exchanges;
  path->custom_private = list_make4(aggregation_to_list(&request->aggregation), request->terms,
                                    request->having, makeBoolean(request->only_removes_repeats));
  return &path->path;
}

void grouping_paths_add(PlannerInfo* root, const GroupingRequest* request, Path* serial,
                        Path* partial) {
  RelOptInfo* rel = request->rel;
  double rows = request->rows;

  if (serial != NULL) add_path(rel, grouping_path_create(root, request, serial));
  if (partial == NULL || !rel->consider_parallel) return;

  Path* shared = grouping_path_create(root, request, partial);
  if (shared == NULL) return;
  add_path(rel, &create_gather_path(root, rel, shared, request->target, NULL, &rows)->path);
  /* A sort above it can then keep the top rows in each process. The server may free this path. */
  if (!IS_OTHER_REL(rel)) add_partial_path(rel, grouping_path_create(root, request, partial));
}
