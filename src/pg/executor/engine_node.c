#include "postgres.h"

#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "utils/memutils.h"

#include "pg/engine/host.h"
#include "pg/executor/engine_node.h"
#include "pg/executor/owned.h"
#include "pg/executor/scroll.h"
#include "pg/query/expression.h"

/* Gives a parent that takes rows the columns that the node's outputs and conditions read. */
typedef struct RowOutput {
  Projector* projector;
  List* places; /* in the scan slot */
  AvqDatums* columns;
  bool tests_in_server;
  uint32 size;
  uint32 position;
} RowOutput;

typedef struct NodeChunks {
  ChunkSource base;
  EngineNode* node;
} NodeChunks;

static List* vars_of(const List* target_list, int relation) {
  List* vars = NIL;
  ListCell* cell;

  foreach (cell, target_list) vars = lappend(vars, makeVarFromTargetEntry(relation, lfirst(cell)));
  return vars;
}

List* outer_vars_of(const Plan* plan) { return vars_of(plan->targetlist, OUTER_VAR); }

/* Junk entries are no columns; see scan_list_with_windows. */
static List* scan_vars_of(const EngineNode* node) {
  List* entries = custom_plan_of(&node->base)->custom_scan_tlist;

  return list_truncate(vars_of(entries, INDEX_VAR), ExecCleanTargetListLength(entries));
}

static TupleTableSlot* next_row(CustomScanState* base);

PlanState* engine_node_begin(EngineNode* node, int flags) {
  PlanState* self = &node->base.ss.ps;
  const int rereading = EXEC_FLAG_REWIND | EXEC_FLAG_BACKWARD;

  Assert(!(flags & EXEC_FLAG_MARK) && is_engine_node(self));
  /* Which rows a process gets of a parallel node changes with each scan. */
  if ((flags & rereading) && !self->plan->parallel_aware)
    node->scroll = scroll_create(&node->base, next_row);
  node->files = temporary_files_create();
  node->run_context = AllocSetContextCreate(CurrentMemoryContext, "avq run", ALLOCSET_SMALL_SIZES);
  outerPlanState(self) = ExecInitNode(outerPlan(self->plan), self->state, flags & ~rereading);
  return outerPlanState(self);
}

AvqUsage engine_node_usage(const EngineNode* node) {
  return node->step != NULL ? usage_of_both(node->usage, avq_operator_usage(node->step))
                            : node->usage;
}

static void end_run(EngineNode* node) {
  node->usage = engine_node_usage(node);
  MemoryContextReset(node->run_context);
  node->step = NULL;
  temporary_files_close(node->files);
  if (node->after_run != NULL) node->after_run(node);
}

void engine_node_skip_input(EngineNode* node) {
  node->input_has_ended = true;
  core_check(avq_operator_finish(node->step));
}

static void start_run(EngineNode* node) {
  MemoryContext caller = MemoryContextSwitchTo(node->run_context);

  OWN_POINTER(node->step, avq_operator_destroy);
  node->start(node);
  MemoryContextSwitchTo(caller);
}

static AvqChunk* next_chunk(EngineNode* node) {
  AvqChunk* chunk = NULL;

  if (node->step == NULL && !node->has_ended) start_run(node);
  while (!node->has_ended) {
    core_check(avq_operator_next(node->step, &chunk));
    if (chunk != NULL) return chunk;
    if (node->input_has_ended) {
      node->has_ended = true;
      end_run(node);
      break;
    }
    chunk = chunk_input_next(node->input);
    node->input_has_ended = chunk == NULL;
    core_check(chunk != NULL ? avq_operator_add(node->step, chunk)
                             : avq_operator_finish(node->step));
  }
  return NULL;
}

static AvqChunk* next_for_parent(ChunkSource* source) {
  return next_chunk(((NodeChunks*)source)->node);
}

/* The node's own rescan does all. */
static void reset_for_parent(ChunkSource* source) {}

ChunkSource* engine_node_source(EngineNode* node) {
  NodeChunks* source = palloc(sizeof(NodeChunks));

  *source = (NodeChunks){{next_for_parent, reset_for_parent, scan_vars_of(node)}, node};
  return &source->base;
}

static RowOutput* row_output_create(EngineNode* node) {
  const Plan* plan = node->base.ss.ps.plan;
  MemoryContext caller = MemoryContextSwitchTo(node->base.ss.ps.state->es_query_cxt);
  RowOutput* rows = palloc0(sizeof(RowOutput));
  Projection projection = {.columns = scan_vars_of(node), .is_lazy = true};
  ListCell* cell;

  rows->tests_in_server = !expression_suits_engine((Node*)plan->qual);
  projection.conditions = rows->tests_in_server ? NIL : plan->qual;
  rows->places = expression_columns(
      (Node*)list_make2(plan->targetlist, rows->tests_in_server ? plan->qual : NIL),
      list_length(projection.columns));
  foreach (cell, rows->places)
    projection.outputs =
        lappend(projection.outputs, list_nth(projection.columns, lfirst_int(cell)));
  rows->columns = palloc(list_length(rows->places) * sizeof(AvqDatums));
  rows->projector = projector_create(node->base.ss.ps.state, &projection);
  ExecStoreAllNullTuple(node->base.ss.ss_ScanTupleSlot);
  MemoryContextSwitchTo(caller);
  return rows;
}

static bool take_chunk(EngineNode* node, RowOutput* rows) {
  AvqChunk* chunk;

  rows->position = rows->size = 0;
  while ((chunk = projector_next(rows->projector)) == NULL) {
    CHECK_FOR_INTERRUPTS();
    chunk = next_chunk(node);
    if (chunk == NULL) {
      projector_reset(rows->projector);
      return false;
    }
    InstrCountFiltered1(node, avq_chunk_size(chunk));
    projector_add(rows->projector, chunk);
  }
  for (int i = 0; i < list_length(rows->places); i++)
    core_check(avq_chunk_datums(chunk, i, &rows->columns[i]));
  rows->size = avq_chunk_size(chunk);
  InstrCountFiltered1(node, -(double)rows->size);
  return true;
}

/* A parent that was given the slot may have materialized it. */
static TupleTableSlot* load_row(RowOutput* rows, TupleTableSlot* slot) {
  uint32 row = rows->position++;

  ExecClearTuple(slot);
  for (int i = 0; i < list_length(rows->places); i++) {
    const AvqDatums* column = &rows->columns[i];
    int place = list_nth_int(rows->places, i);

    slot->tts_values[place] = column->values[row];
    slot->tts_isnull[place] = column->nulls != NULL && column->nulls[row];
  }
  return ExecStoreVirtualTuple(slot);
}

/* Not through ExecScan, which would take us for a pushed-down join in a recheck. */
static TupleTableSlot* next_row(CustomScanState* base) {
  EngineNode* node = (EngineNode*)base;
  PlanState* self = &base->ss.ps;
  ExprContext* context = self->ps_ExprContext;

  if (node->rows == NULL) node->rows = row_output_create(node);
  while (node->rows->position < node->rows->size || take_chunk(node, node->rows)) {
    ResetExprContext(context);
    context->ecxt_scantuple = load_row(node->rows, base->ss.ss_ScanTupleSlot);
    if (!node->rows->tests_in_server || ExecQual(self->qual, context))
      return self->ps_ProjInfo != NULL ? ExecProject(self->ps_ProjInfo) : context->ecxt_scantuple;
    InstrCountFiltered1(node, 1);
  }
  return NULL;
}

TupleTableSlot* engine_node_execute(CustomScanState* base) {
  Scroll* scroll = ((EngineNode*)base)->scroll;

  return scroll != NULL ? scroll_next(scroll) : next_row(base);
}

bool is_engine_node(const PlanState* node) {
  return IsA(node, CustomScanState) &&
         ((const CustomScanState*)node)->methods->ExecCustomScan == engine_node_execute;
}

void engine_node_stop(EngineNode* node) {
  if (node->scroll != NULL) scroll_forget(node->scroll);
  if (node->rows != NULL) {
    projector_reset(node->rows->projector);
    node->rows->position = node->rows->size = 0;
  }
  end_run(node);
  chunk_input_reset(node->input);
  node->input_has_ended = node->has_ended = false;
}

void engine_node_rescan(CustomScanState* node) {
  Scroll* scroll = ((EngineNode*)node)->scroll;

  if (scroll != NULL && node->ss.ps.chgParam == NULL) {
    scroll_rewind(scroll);
    return;
  }
  engine_node_stop((EngineNode*)node);
  if (outerPlanState(node)->chgParam == NULL) ExecReScan(outerPlanState(node));
}

void engine_node_end(CustomScanState* node) {
  engine_node_stop((EngineNode*)node);
  ExecEndNode(outerPlanState(node));
}

static void explain_server_expressions(EngineNode* node, List* ancestors, ExplainState* explain) {
  Plan* plan = node->base.ss.ps.plan;
  uint64 rows = 0;
  List* found =
      chunk_input_explain(node->input, NIL, &rows, lcons(plan, list_copy(ancestors)), explain);
  List* names = NIL;
  ListCell* cell;

  if (node->rows != NULL)
    found = projector_explain(node->rows->projector, plan, found, &rows, ancestors, explain);
  foreach (cell, found) names = lappend(names, strVal(lfirst(cell)));
  if (names == NIL) return;
  ExplainPropertyList("Evaluated by Server", names, explain);
  if (explain->analyze) ExplainPropertyUInteger("Server Evaluations", NULL, rows, explain);
}

void engine_node_explain(CustomScanState* base, List* ancestors, ExplainState* explain) {
  AvqUsage usage = engine_node_usage((EngineNode*)base);

  explain_server_expressions((EngineNode*)base, ancestors, explain);
  if (!explain->analyze) return;
  ExplainPropertyUInteger("Peak Memory Usage", "kB", (usage.peak_memory + 1023) / 1024, explain);
  if (usage.spills == 0 && explain->format == EXPLAIN_FORMAT_TEXT) return;
  ExplainPropertyUInteger("Spills", NULL, usage.spills, explain);
  ExplainPropertyUInteger("Disk Usage", "kB", (usage.spilled_bytes + 1023) / 1024, explain);
}
