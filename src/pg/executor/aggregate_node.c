#include "postgres.h"

#include "commands/explain.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/ruleutils.h"

#include "pg/executor/accumulator.h"
#include "pg/executor/aggregate_node.h"
#include "pg/executor/evaluator.h"
#include "pg/executor/owned.h"
#include "pg/executor/scan_node.h"
#include "pg/query/expression.h"

/* A larger table of groups by code would miss the processor's cache as often as hashing does. */
#define MAX_CODE_TABLE_BYTES ((Size)1024 * 1024)

typedef struct AggregateNode {
  CustomScanState base;
  PlanState* scan;
  Batch* batch;

  AvqGroups* groups;
  int key_count;
  Evaluator* keys[AVQ_MAX_KEYS];
  uint32 key_columns[AVQ_MAX_KEYS];
  bool keys_follow_codes;
  int key_places[AVQ_MAX_KEYS]; /* in the output */
  List* accumulators;
  List* accumulator_places;

  uint32 groups_given;
  bool scan_ended;
  Size peak_memory;
  uint64 flushes;
} AggregateNode;

static List* outputs_of(const AggregateNode* node) {
  return ((CustomScan*)node->base.ss.ps.plan)->custom_scan_tlist;
}

static void add_key(AggregateNode* node, Expr* expr, int place) {
  int column = expression_sole_column(expr);

  node->keys[node->key_count] = evaluator_create(expr, node->batch, node->scan);
  node->key_columns[node->key_count] = column;
  node->keys_follow_codes &= column != NO_COLUMN;
  node->key_places[node->key_count++] = place;
}

static void create_groups(AggregateNode* node) {
  TupleDesc output = node->base.ss.ss_ScanTupleSlot->tts_tupleDescriptor;
  AvqColumnType* layouts = core_column_layouts(output, output->natts);
  AvqColumnType keys[AVQ_MAX_KEYS];

  for (int i = 0; i < node->key_count; i++) keys[i] = layouts[node->key_places[i]];
  core_check(avq_groups_create(
      keys, node->key_count, Min(work_mem * (Size)1024 / 4, MAX_CODE_TABLE_BYTES), &node->groups));
  OWN(node->groups, avq_groups_destroy);
}

static void begin_aggregate(CustomScanState* base, EState* executor, int flags) {
  AggregateNode* node = (AggregateNode*)base;
  ListCell* cell;

  node->scan =
      ExecInitNode(linitial(((CustomScan*)base->ss.ps.plan)->custom_plans), executor, flags);
  base->custom_ps = list_make1(node->scan);
  node->batch = scan_node_batch(node->scan);
  node->keys_follow_codes = true;

  foreach (cell, outputs_of(node)) {
    Expr* expr = lfirst_node(TargetEntry, cell)->expr;

    if (IsA(expr, Aggref)) {
      Accumulator* added =
          accumulator_create((Aggref*)expr, node->batch, node->scan, node->accumulators);

      node->accumulators = lappend(node->accumulators, added);
      node->accumulator_places = lappend_int(node->accumulator_places, foreach_current_index(cell));
    } else {
      add_key(node, expr, foreach_current_index(cell));
    }
  }
  create_groups(node);
}

static void add_batch(AggregateNode* node) {
  Batch* batch = node->batch;
  const uint32* columns = batch->coded && node->keys_follow_codes ? node->key_columns : NULL;
  const AvqValues* keys[AVQ_MAX_KEYS] = {NULL};
  AvqRowMask unknown;
  ListCell* cell;

  core_check(avq_groups_match(node->groups, batch->reader, columns, &batch->selected, &unknown));
  for (int i = 0; i < node->key_count && !avq_mask_is_empty(&unknown); i++)
    keys[i] = evaluator_values(node->keys[i], &unknown);
  core_check(avq_groups_resolve(node->groups, keys));
  foreach (cell, node->accumulators) accumulator_add(lfirst(cell), node->groups);
}

static Size memory_used(const AggregateNode* node) {
  Size bytes = avq_groups_memory(node->groups);
  ListCell* cell;

  foreach (cell, node->accumulators) bytes += accumulator_memory(lfirst(cell));
  return bytes;
}

static void forget_groups(AggregateNode* node) {
  ListCell* cell;

  avq_groups_clear(node->groups);
  foreach (cell, node->accumulators) accumulator_clear(lfirst(cell));
  node->groups_given = 0;
}

/* Stops at half of work_mem, since one more batch can double the arrays. */
static void fill_groups(AggregateNode* node) {
  forget_groups(node);
  while (!(node->scan_ended = !scan_node_next_batch(node->scan))) {
    add_batch(node);

    Size bytes = memory_used(node);
    node->peak_memory = Max(node->peak_memory, bytes);
    if (node->key_count > 0 && bytes > work_mem * (Size)1024 / 2) {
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

  avq_groups_key(node->groups, group, keys, null_keys);
  for (int i = 0; i < node->key_count; i++) {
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
  for (int i = 0; i < node->key_count; i++) evaluator_release(node->keys[i]);
  foreach (cell, node->accumulators) accumulator_reset(lfirst(cell));
}

static TupleTableSlot* next_group(ScanState* base) {
  AggregateNode* node = (AggregateNode*)base;
  TupleTableSlot* slot = ExecClearTuple(base->ss_ScanTupleSlot);

  if (node->groups_given == avq_groups_count(node->groups) && !node->scan_ended) fill_groups(node);
  if (node->groups_given < avq_groups_count(node->groups))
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
  if (base->ss.ps.chgParam != NULL) UpdateChangedParamSet(node->scan, base->ss.ps.chgParam);
  ExecReScan(node->scan);
}

static void end_aggregate(CustomScanState* base) { ExecEndNode(((AggregateNode*)base)->scan); }

static void explain_aggregate(CustomScanState* base, List* ancestors, ExplainState* explain) {
  AggregateNode* node = (AggregateNode*)base;
  List* context = set_deparse_context_plan(explain->deparse_cxt, base->ss.ps.plan, ancestors);
  List* keys = NIL;

  for (int i = 0; i < node->key_count; i++) {
    Expr* key = list_nth_node(TargetEntry, outputs_of(node), node->key_places[i])->expr;

    keys = lappend(keys, deparse_expression((Node*)key, context, explain->verbose, false));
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
  AggregateNode* node = (AggregateNode*)newNode(sizeof(AggregateNode), T_CustomScanState);

  node->base.methods = &execution;
  return (Node*)node;
}

const CustomScanMethods aggregate_node_methods = {"AvqAggregate", create_state};
