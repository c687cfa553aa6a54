#include "postgres.h"

#include "miscadmin.h"
#include "nodes/nodeFuncs.h"

#include "core/avq_sort.h"
#include "pg/compat/catalog.h"
#include "pg/core_call.h"
#include "pg/engine/host.h"
#include "pg/engine/keys.h"
#include "pg/executor/engine_node.h"
#include "pg/executor/order_key.h"
#include "pg/executor/permission.h"
#include "pg/executor/window_node.h"

typedef struct WindowNode {
  EngineNode base;
  AvqWindowPlan plan;
} WindowNode;

static void* private_item(const CustomScanState* node, int item) {
  return list_nth(custom_plan_of(node)->custom_private, item);
}

static Node* scan_column(const CustomScanState* node, uint32 column) {
  return (Node*)list_nth_node(TargetEntry, custom_plan_of(node)->custom_scan_tlist, (int)column)
      ->expr;
}

static void start(EngineNode* node) {
  core_check(avq_window_create(&((WindowNode*)node)->plan,
                               (AvqResources){host_work_memory(), node->files}, &node->step));
}

static AvqFrameEdge edge_at(const List* edges, int edge) {
  return (AvqFrameEdge){
      (AvqEdgeKind)DatumGetInt64(list_nth_node(Const, edges, 2 * edge)->constvalue),
      DatumGetInt64(list_nth_node(Const, edges, 2 * edge + 1)->constvalue)};
}

static void describe_keys(const CustomScanState* node, List* columns, AvqWindowPlan* plan) {
  List* order = private_item(node, WINDOW_ORDER_KEYS);
  List* packed = list_concat_copy(private_item(node, WINDOW_PARTITION_KEYS), order);
  AvqKey* keys = palloc(list_length(packed) * sizeof(AvqKey));

  for (int i = 0; i < list_length(packed); i++)
    keys[i] = order_key_equality(order_key_unpack(list_nth(packed, i)), columns);
  plan->keys = keys;
  plan->key_count = list_length(packed);
  plan->partition_key_count = list_length(packed) - list_length(order);
  plan->is_descending =
      order != NIL && sort_operator_strategy(order_key_unpack(linitial(order)).sort_operator) ==
                          BTGreaterStrategyNumber;
}

static AvqWindowFunction function_of(const List* call, Oid type, List* columns) {
  AvqWindowFunction function = {.kind = list_nth_int(call, CALL_KIND),
                                .type = engine_type(type),
                                .argument = list_nth_int(call, CALL_ARGUMENT),
                                .fallback = list_nth_int(call, CALL_FALLBACK),
                                .number = list_nth_int(call, CALL_NUMBER)};

  require_execute(list_nth_int(call, CALL_FUNCTION), GetUserId());
  if (function.kind == AVQ_WINDOW_EXTREME)
    function.order =
        order_key_order((OrderKey){function.argument, list_nth_int(call, CALL_SORT_OPERATOR),
                                   list_nth_int(call, CALL_COLLATION), false},
                        columns);
  return function;
}

static AvqWindowPlan describe(const CustomScanState* node, List* columns) {
  List* calls = private_item(node, WINDOW_CALLS);
  AvqWindowFunction* functions = palloc(list_length(calls) * sizeof(AvqWindowFunction));
  AvqWindowPlan plan = {.input = engine_types(columns),
                        .kept_count = intVal(private_item(node, WINDOW_KEPT_COUNT)),
                        .start = edge_at(private_item(node, WINDOW_EDGES), 0),
                        .end = edge_at(private_item(node, WINDOW_EDGES), 1),
                        .functions = functions,
                        .function_count = list_length(calls)};

  describe_keys(node, columns, &plan);
  for (int i = 0; i < list_length(calls); i++)
    functions[i] =
        function_of(list_nth(calls, i), exprType(scan_column(node, plan.kept_count + i)), columns);
  return plan;
}

static void begin(CustomScanState* base, EState* executor, int flags) {
  WindowNode* node = (WindowNode*)base;
  PlanState* child = engine_node_begin(&node->base, flags);
  List* columns = outer_vars_of(child->plan);

  node->base.input = chunk_input_create(child, columns, 0);
  node->base.start = start;
  node->plan = describe(base, columns);
}

static void explain_window(CustomScanState* node, List* ancestors, ExplainState* explain) {
  const AvqWindowPlan* plan = &((WindowNode*)node)->plan;
  const char* frame = strVal(private_item(node, WINDOW_FRAME_TEXT));
  List* names = NIL;

  for (uint32 i = 0; i < plan->function_count; i++)
    names = lappend(names, explained_expression(node, scan_column(node, plan->kept_count + i),
                                                ancestors, explain));
  ExplainPropertyList("Functions", names, explain);
  order_keys_explain(node, "Partition Key", private_item(node, WINDOW_PARTITION_KEYS), false,
                     ancestors, explain);
  order_keys_explain(node, "Order Key", private_item(node, WINDOW_ORDER_KEYS), true, ancestors,
                     explain);
  if (frame[0] != '\0') ExplainPropertyText("Frame", frame, explain);
  engine_node_explain(node, ancestors, explain);
}

static const CustomExecMethods execution = {.CustomName = "AvqWindow",
                                            .BeginCustomScan = begin,
                                            .ExecCustomScan = engine_node_execute,
                                            .EndCustomScan = engine_node_end,
                                            .ReScanCustomScan = engine_node_rescan,
                                            .ExplainCustomScan = explain_window};

static Node* create_state(CustomScan* plan) {
  return custom_state_create(sizeof(WindowNode), &execution);
}

const CustomScanMethods window_node_methods = {"AvqWindow", create_state};
