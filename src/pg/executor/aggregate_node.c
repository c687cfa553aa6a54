#include "postgres.h"

#include "miscadmin.h"
#include "optimizer/tlist.h"
#include "utils/lsyscache.h"

#include "pg/core_call.h"
#include "pg/engine/aggregation.h"
#include "pg/engine/exchange.h"
#include "pg/engine/host.h"
#include "pg/engine/server_aggregate.h"
#include "pg/executor/aggregate_node.h"
#include "pg/executor/engine_node.h"
#include "pg/executor/permission.h"

typedef struct AggregateNode {
  EngineNode base;
  Aggregation aggregation;
  AggregateDescription description;
  SharedExchange* shared; /* only while it works with other processes */
} AggregateNode;

static void check_privileges(const Aggregation* aggregation) {
  ListCell* cell;

  foreach (cell, aggregation->equalities)
    if (OidIsValid(lfirst_oid(cell))) require_execute(get_opcode(lfirst_oid(cell)), GetUserId());
  foreach (cell, aggregation->calls) {
    Aggref* call = lfirst(cell);

    if (!IsA(call, Aggref)) continue;

    AggregateKind kind = aggregate_kind_of(call);
    require_execute_of_aggregate(call->aggfnoid);
    if (OidIsValid(kind.final)) require_execute_for_aggregate(kind.final, call->aggfnoid);
    require_execute_for_aggregate(kind.transition, call->aggfnoid);
    require_execute_in((Node*)list_make2(get_tlist_exprs(call->args, true), call->aggfilter));
  }
}

static void clear_server_aggregates(EngineNode* node) {
  ListCell* cell;

  foreach (cell, ((AggregateNode*)node)->description.server_aggregates)
    server_aggregate_clear(lfirst(cell));
}

static void start(EngineNode* base) {
  AggregateNode* node = (AggregateNode*)base;
  const AvqExchange* exchanges =
      node->shared != NULL ? exchange_join(node->shared, base->files) : NULL;

  core_check(avq_aggregate_create(&node->description.plan,
                                  (AvqResources){host_hash_memory(), base->files}, exchanges,
                                  &base->step));
  if (exchanges != NULL && exchanges[0].is_closed) engine_node_skip_input(base);
}

static void begin_aggregate(CustomScanState* base, EState* executor, int flags) {
  AggregateNode* node = (AggregateNode*)base;
  PlanState* input = engine_node_begin(&node->base, flags);

  node->aggregation = aggregation_from_list(custom_plan_of(base)->custom_private);
  check_privileges(&node->aggregation);
  node->description = aggregation_describe(&node->aggregation, executor);
  node->base.input =
      chunk_input_create(input, node->description.inputs, list_length(node->aggregation.keys));
  node->base.start = start;
  node->base.after_run = clear_server_aggregates;
}

static int stage_count(const AggregateNode* node) {
  return (int)avq_aggregate_exchanges(&node->description.plan);
}

static Size shared_size(CustomScanState* base, ParallelContext* context) {
  return exchange_size(context, stage_count((AggregateNode*)base));
}

static void init_shared(CustomScanState* base, ParallelContext* context, void* memory) {
  AggregateNode* node = (AggregateNode*)base;

  node->shared = exchange_init(memory, context, stage_count(node));
}

static void reset_shared(CustomScanState* base, ParallelContext* context, void* memory) {
  AggregateNode* node = (AggregateNode*)base;

  engine_node_stop(&node->base);
  if (node->shared != NULL) exchange_reset(node->shared);
}

static void attach_shared(CustomScanState* base, shm_toc* contents, void* memory) {
  ((AggregateNode*)base)->shared = exchange_attach(memory);
}

/* The shared memory and its files are about to go. */
static void shut_down(CustomScanState* base) {
  AggregateNode* node = (AggregateNode*)base;

  if (node->shared == NULL) return;
  engine_node_stop(&node->base);
  node->base.usage = exchange_add_usage(node->shared, node->base.usage);
  node->shared = NULL;
}

static void explain_keys(CustomScanState* base, List* keys, List* ancestors,
                         ExplainState* explain) {
  List* names = NIL;
  ListCell* cell;

  foreach (cell, keys)
    names = lappend(names, explained_expression(base, lfirst(cell), ancestors, explain));
  if (names != NIL) ExplainPropertyList("Group Key", names, explain);
}

static void explain_aggregate(CustomScanState* base, List* ancestors, ExplainState* explain) {
  const AggregateNode* node = (AggregateNode*)base;
  List* by_server = NIL;
  ListCell* cell;

  explain_keys(base, node->aggregation.keys, ancestors, explain);
  if (node->aggregation.sets != NIL)
    ExplainPropertyInteger("Grouping Sets", NULL, list_length(node->aggregation.sets), explain);
  foreach (cell, node->aggregation.calls) {
    if (node->description.plan.calls[foreach_current_index(cell)].kind == AVQ_AGGREGATE_SERVER)
      by_server = lappend(by_server, explained_expression(base, lfirst(cell), ancestors, explain));
  }
  if (by_server != NIL) ExplainPropertyList("Aggregated by Server", by_server, explain);
  engine_node_explain(base, ancestors, explain);
}

static const CustomExecMethods execution = {
    .CustomName = "AvqAggregate",
    .BeginCustomScan = begin_aggregate,
    .ExecCustomScan = engine_node_execute,
    .EndCustomScan = engine_node_end,
    .ReScanCustomScan = engine_node_rescan,
    .EstimateDSMCustomScan = shared_size,
    .InitializeDSMCustomScan = init_shared,
    .ReInitializeDSMCustomScan = reset_shared,
    .InitializeWorkerCustomScan = attach_shared,
    .ShutdownCustomScan = shut_down,
    .ExplainCustomScan = explain_aggregate,
};

static Node* create_state(CustomScan* plan) {
  return custom_state_create(sizeof(AggregateNode), &execution);
}

const CustomScanMethods aggregate_node_methods = {"AvqAggregate", create_state};
const CustomScanMethods distinct_node_methods = {"AvqDistinct", create_state};
