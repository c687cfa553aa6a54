#include "postgres.h"

#include "nodes/nodeFuncs.h"

#include "core/avq_sort.h"
#include "pg/core_call.h"
#include "pg/engine/host.h"
#include "pg/engine/keys.h"
#include "pg/executor/engine_node.h"
#include "pg/executor/order_key.h"
#include "pg/executor/sort_node.h"

typedef struct SortNode {
  EngineNode base;
  AvqSortPlan plan;
  ExprState* limit; /* both NULL without a limit */
  ExprState* offset;
} SortNode;

static void* private_item(const CustomScanState* node, int item) {
  return list_nth(custom_plan_of(node)->custom_private, item);
}

/* The server makes a reference of any part of a limit that is also a column, such as a parameter.
 */
static Node* without_references(Node* expr, List* scan_list) {
  if (expr == NULL || !IsA(expr, Var))
    return expression_tree_mutator(expr, without_references, scan_list);
  return (Node*)list_nth_node(TargetEntry, scan_list, ((Var*)expr)->varattno - 1)->expr;
}

static List* limits_of(const CustomScanState* node) {
  const CustomScan* plan = custom_plan_of(node);

  return (List*)without_references((Node*)plan->custom_exprs, plan->custom_scan_tlist);
}

/* The Limit node above has checked both values. */
static uint64 rows_wanted(SortNode* node) {
  ExprContext* context = node->base.base.ss.ps.ps_ExprContext;
  bool no_limit;
  bool no_offset;

  if (node->limit == NULL) return 0;

  int64 limit = DatumGetInt64(ExecEvalExprSwitchContext(node->limit, context, &no_limit));
  int64 offset = DatumGetInt64(ExecEvalExprSwitchContext(node->offset, context, &no_offset));
  return no_limit ? 0 : (uint64)limit + (no_offset ? 0 : (uint64)offset);
}

static void start(EngineNode* base) {
  SortNode* node = (SortNode*)base;

  node->plan.limit = rows_wanted(node);
  core_check(
      avq_sort_create(&node->plan, (AvqResources){host_work_memory(), base->files}, &base->step));
}

static AvqSortPlan describe(const CustomScanState* node, List* columns) {
  List* packed = private_item(node, SORT_KEYS);
  int distinct_count = intVal(private_item(node, SORT_DISTINCT_COUNT));
  AvqSortKey* keys = palloc(list_length(packed) * sizeof(AvqSortKey));
  AvqKey* distinct_keys = palloc(distinct_count * sizeof(AvqKey));

  for (int i = 0; i < list_length(packed); i++) {
    OrderKey key = order_key_unpack(list_nth(packed, i));

    keys[i] = order_key_order(key, columns);
    if (i < distinct_count) distinct_keys[i] = order_key_equality(key, columns);
  }
  return (AvqSortPlan){.types = engine_types(columns),
                       .keys = keys,
                       .key_count = list_length(packed),
                       .distinct_keys = distinct_keys,
                       .distinct_count = distinct_count,
                       .can_hash = boolVal(private_item(node, SORT_CAN_HASH))};
}

static void explain_sort(CustomScanState* node, List* ancestors, ExplainState* explain) {
  List* keys = private_item(node, SORT_KEYS);

  order_keys_explain(node, "Sort Key", keys, true, ancestors, explain);
  order_keys_explain(node, "Distinct On",
                     list_truncate(list_copy(keys), (int)((SortNode*)node)->plan.distinct_count),
                     false, ancestors, explain);
  if (custom_plan_of(node)->custom_exprs != NIL)
    ExplainPropertyBool("Top Rows Only", true, explain);
  engine_node_explain(node, ancestors, explain);
}

static void begin(CustomScanState* base, EState* executor, int flags) {
  SortNode* node = (SortNode*)base;
  PlanState* child = engine_node_begin(&node->base, flags);
  List* columns = outer_vars_of(child->plan);
  List* limits = limits_of(base);

  node->base.input = chunk_input_create(child, columns, 0);
  node->base.start = start;
  node->plan = describe(base, columns);
  if (limits != NIL) {
    node->limit = ExecInitExpr(linitial(limits), &base->ss.ps);
    node->offset = ExecInitExpr(lsecond(limits), &base->ss.ps);
  }
}

static const CustomExecMethods execution = {.CustomName = "AvqSort",
                                            .BeginCustomScan = begin,
                                            .ExecCustomScan = engine_node_execute,
                                            .EndCustomScan = engine_node_end,
                                            .ReScanCustomScan = engine_node_rescan,
                                            .ExplainCustomScan = explain_sort};

static Node* create_state(CustomScan* plan) {
  return custom_state_create(sizeof(SortNode), &execution);
}

const CustomScanMethods sort_node_methods = {"AvqSort", create_state};
