#include "postgres.h"

#include "executor/executor.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/tlist.h"

#include "pg/compat/executor.h"
#include "pg/executor/accumulator.h"
#include "pg/executor/aggregate_node.h"
#include "pg/executor/batch_node.h"
#include "pg/executor/grouper.h"
#include "pg/query/expression.h"

typedef struct AggregateNode {
  CustomScanState base;
  BatchNode* input;

  Grouper grouper;
  int key_places[AVQ_MAX_KEYS]; /* in the output */
  List* accumulators;
  List* accumulator_places;

  uint32 groups_given;
  bool scan_ended;
  Size peak_memory;
  uint64 flushes;
} AggregateNode;

static List* outputs_of(const AggregateNode* node) {
  return custom_plan_of(&node->base)->custom_scan_tlist;
}

/* A join numbers the columns of its batches by their places in its own list. */
static Node* over_joined_row(Node* expr, List* row) {
  if (expr == NULL || row == NIL) return expr;
  if (!IsA(expr, Var)) return expression_tree_mutator(expr, over_joined_row, row);

  TargetEntry* place = tlist_member((Expr*)expr, row);
  if (place == NULL) elog(ERROR, "a join lacks a column that its aggregate needs");
  return (Node*)makeVarFromTargetEntry(INDEX_VAR, place);
}

static void begin_aggregate(CustomScanState* base, EState* executor, int flags) {
  AggregateNode* node = (AggregateNode*)base;
  PlanState* input = ExecInitNode(linitial(custom_plan_of(base)->custom_plans), executor, flags);
  List* keys = NIL;
  ListCell* cell;

  /* Nothing may come between us and the batches, and a subplan would not hear of rescans. */
  Assert(IsA(input, CustomScanState) && ((BatchNode*)input)->advance != NULL);
  Assert(expression_is_repeatable((Expr*)outputs_of(node)));
  Assert(!(flags & (EXEC_FLAG_BACKWARD | EXEC_FLAG_MARK)));
  base->custom_ps = list_make1(input);
  node->input = (BatchNode*)input;
  batch_outputs_of(&node->input->batch, NULL);
  foreach (cell, outputs_of(node)) {
    Node* expr = over_joined_row((Node*)lfirst_node(TargetEntry, cell)->expr,
                                 custom_plan_of(&node->input->base)->custom_scan_tlist);

    if (IsA(expr, Aggref)) {
      Accumulator* added =
          accumulator_create((Aggref*)expr, &node->input->batch, input, node->accumulators);

      node->accumulators = lappend(node->accumulators, added);
      node->accumulator_places = lappend_int(node->accumulator_places, foreach_current_index(cell));
    } else {
      Assert(list_length(keys) < AVQ_MAX_KEYS);
      node->key_places[list_length(keys)] = foreach_current_index(cell);
      keys = lappend(keys, expr);
    }
  }
  grouper_init(&node->grouper, keys, &node->input->batch, input);
}

static void add_batch(AggregateNode* node) {
  ListCell* cell;

  grouper_resolve(&node->grouper);
  foreach (cell, node->accumulators) accumulator_add(lfirst(cell), node->grouper.groups);
}

static Size memory_used(const AggregateNode* node) {
  Size bytes = grouper_memory(&node->grouper);
  ListCell* cell;

  foreach (cell, node->accumulators) bytes += accumulator_memory(lfirst(cell));
  return bytes;
}

static void forget_groups(AggregateNode* node) {
  ListCell* cell;

  grouper_clear(&node->grouper);
  foreach (cell, node->accumulators) accumulator_clear(lfirst(cell));
  node->groups_given = 0;
}

/* Stops at half of work_mem, since one more batch can double the arrays. */
static void fill_groups(AggregateNode* node) {
  forget_groups(node);
  while (!(node->scan_ended = !batch_node_next(node->input))) {
    add_batch(node);

    Size bytes = memory_used(node);
    node->peak_memory = Max(node->peak_memory, bytes);
    if (node->grouper.key_count > 0 && bytes > work_mem * (Size)1024 / 2) {
      node->flushes++;
      break;
    }
  }
}

static void store_group(AggregateNode* node, uint32 group, TupleTableSlot* slot) {
  MemoryContext caller =
      MemoryContextSwitchTo(node->base.ss.ps.ps_ExprContext->ecxt_per_tuple_memory);
  Datum keys[AVQ_MAX_KEYS];
  bool null_keys[AVQ_MAX_KEYS];
  ListCell* accumulator;
  ListCell* place;

  Assert(group >= 1 && group <= grouper_count(&node->grouper));
  avq_groups_key(node->grouper.groups, group, keys, null_keys);
  for (int i = 0; i < node->grouper.key_count; i++) {
    slot->tts_values[node->key_places[i]] = keys[i];
    slot->tts_isnull[node->key_places[i]] = null_keys[i];
  }
  forboth (accumulator, node->accumulators, place, node->accumulator_places) {
    slot->tts_values[lfirst_int(place)] =
        accumulator_state(lfirst(accumulator), group, &slot->tts_isnull[lfirst_int(place)]);
  }
  ExecStoreVirtualTuple(slot);
  MemoryContextSwitchTo(caller);
}

static void release_memory(AggregateNode* node) {
  ListCell* cell;

  forget_groups(node);
  grouper_reset(&node->grouper);
  foreach (cell, node->accumulators) accumulator_reset(lfirst(cell));
}

static TupleTableSlot* next_group(ScanState* base) {
  AggregateNode* node = (AggregateNode*)base;
  TupleTableSlot* slot = ExecClearTuple(base->ss_ScanTupleSlot);

  if (node->groups_given == grouper_count(&node->grouper) && !node->scan_ended) fill_groups(node);
  if (node->groups_given < grouper_count(&node->grouper))
    store_group(node, ++node->groups_given, slot);
  else
    release_memory(node);
  return slot;
}

/* Not through ExecScan, which would take us for a pushed-down join in a recheck. */
static TupleTableSlot* execute_aggregate(CustomScanState* base) {
  ExprContext* context = base->ss.ps.ps_ExprContext;

  ResetExprContext(context);
  context->ecxt_scantuple = next_group(&base->ss);
  if (TupIsNull(context->ecxt_scantuple) || base->ss.ps.ps_ProjInfo == NULL)
    return context->ecxt_scantuple;
  return ExecProject(base->ss.ps.ps_ProjInfo);
}

static void rescan(CustomScanState* base) {
  AggregateNode* node = (AggregateNode*)base;

  release_memory(node);
  node->scan_ended = false;
  batch_node_rescan(node->input, &base->ss.ps);
}

static void end_aggregate(CustomScanState* base) { ExecEndNode(linitial(base->custom_ps)); }

static void explain_aggregate(CustomScanState* base, List* ancestors, ExplainState* explain) {
  AggregateNode* node = (AggregateNode*)base;
  List* keys = NIL;

  for (int i = 0; i < node->grouper.key_count; i++) {
    Expr* key = list_nth_node(TargetEntry, outputs_of(node), node->key_places[i])->expr;

    keys = lappend(keys, explained_expression(base, key, ancestors, explain));
  }
  if (keys == NIL) return;
  ExplainPropertyList("Group Key", keys, explain);
  if (!explain->analyze) return;
  ExplainPropertyUInteger("Flushes", NULL, node->flushes, explain);
  ExplainPropertyUInteger("Peak Memory Usage", "kB", (node->peak_memory + 1023) / 1024, explain);
}

static const CustomExecMethods execution = {
    .CustomName = "AvqAggregate",
    .BeginCustomScan = begin_aggregate,
    .ExecCustomScan = execute_aggregate,
    .EndCustomScan = end_aggregate,
    .ReScanCustomScan = rescan,
    .ExplainCustomScan = explain_aggregate,
};

static Node* create_state(CustomScan* plan) {
  return custom_state_create(sizeof(AggregateNode), &execution);
}

const CustomScanMethods aggregate_node_methods = {"AvqAggregate", create_state};
const CustomScanMethods distinct_node_methods = {"AvqDistinct", create_state};
