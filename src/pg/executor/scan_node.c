#include "postgres.h"

#include "access/parallel.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/builtins.h"

#include "pg/compat/executor.h"
#include "pg/compat/server.h"
#include "pg/executor/batch_source.h"
#include "pg/executor/chunk_input.h"
#include "pg/executor/engine_filter.h"
#include "pg/executor/open_scans.h"
#include "pg/executor/scan_node.h"
#include "pg/query/expression.h"
#include "pg/table/slot.h"

#define COUNTER_COUNT (sizeof(ScanCounts) / sizeof(uint64))

typedef struct SharedScan {
  SharedPages pages;
  pg_atomic_uint64 worker_counts[COUNTER_COUNT];
} SharedScan;

typedef struct ScanNode {
  BatchNode base;
  BatchSource source;
  OpenScan open;
  SharedScan* shared;
  List* vector_filters;
  List* row_filters;
  int applied_row_filters; /* so many have been decided for all of the batch's rows */
  List* qual_filters;      /* an EngineFilter for each part of the qual, if all suit the engine */
  ExprState* all_conditions;
  ColumnList condition_columns;
  ColumnList qual_columns;
  ColumnList output_columns; /* with the qual's */
  bool needs_tids;
  bool batch_is_waiting; /* scan_node_has_rows has read it, but not given it out */
  ScanDirection batch_direction;
} ScanNode;

static List* conditions_of(const CustomScan* plan) { return linitial(plan->custom_exprs); }
static List* top_expressions_of(const CustomScan* plan) { return lsecond(plan->custom_exprs); }

static bool next_batch(BatchNode* base);
static void release(PlanState* plan);

static void create_filters(ScanNode* node, const CustomScan* plan) {
  int vector_count = list_nth_int(plan->custom_private, SCAN_VECTOR_CONDITIONS);
  bool casts_may_skip = list_nth_int(plan->custom_private, SCAN_CASTS_MAY_SKIP);
  BatchSource* source = &node->source;
  ListCell* cell;

  Assert(vector_count <= list_length(conditions_of(plan)));
  source->filter_sources =
      expression_columns((Node*)top_expressions_of(plan), RelationGetDescr(source->rel)->natts);
  foreach (cell, conditions_of(plan)) {
    Filter* filter = filter_create(lfirst(cell), &node->base.batch, &node->base.base.ss.ps);
    bool by_vector = foreach_current_index(cell) < vector_count;
    List** filters = by_vector ? &node->vector_filters : &node->row_filters;

    *filters = lappend(*filters, filter);
    if (!by_vector && !(casts_may_skip && filter_is_cast(filter))) continue;
    source->filters = lappend(source->filters, filter);
    source->filter_sources = filter_add_sources(filter, source->filter_sources);
  }
}

static void create_qual_filters(ScanNode* node, List* qual) {
  ListCell* cell;

  if (!expression_suits_engine((Node*)qual)) return;
  foreach (cell, qual) {
    node->qual_filters =
        lappend(node->qual_filters,
                engine_filter_create(lfirst(cell), &node->base.batch, node->base.base.ss.ps.state));
  }
}

static void limit_page_slot(ScanNode* node) {
  Bitmapset* columns = NULL;

  for (uint32 i = 0; i < node->source.columns.count; i++)
    columns = bms_add_member(columns, (int)node->source.columns.indexes[i]);
  slot_limit_columns(node->base.batch.page_slot, columns, false);
}

static void begin_scan(CustomScanState* base, EState* executor, int flags) {
  ScanNode* node = (ScanNode*)base;
  CustomScan* plan = custom_plan_of(base);
  TupleDesc desc = RelationGetDescr(base->ss.ss_currentRelation);
  List* everything =
      list_make3(plan->scan.plan.targetlist, plan->scan.plan.qual, plan->custom_exprs);

  Assert(top_expressions_of(plan) == NIL || !(flags & EXEC_FLAG_BACKWARD));
  batch_init(&node->base.batch, &base->ss);
  node->source = (BatchSource){.rel = base->ss.ss_currentRelation,
                               .snapshot = executor->es_snapshot,
                               .batch = &node->base.batch,
                               .columns = column_list_of((Node*)everything, desc)};
  if (top_expressions_of(plan) != NIL)
    node->source.top = top_filter_create(top_expressions_of(plan), &node->base.batch, &base->ss.ps);
  limit_page_slot(node);
  open_scan_init(&node->open, &base->ss.ps, release);
  node->base.advance = next_batch;
  node->batch_direction = list_nth_int(plan->custom_private, SCAN_BACKWARD) ? BackwardScanDirection
                                                                            : ForwardScanDirection;
  node->needs_tids = list_nth_int(plan->custom_private, SCAN_NEEDS_TIDS);
  node->all_conditions = ExecInitQual(conditions_of(plan), &base->ss.ps);
  node->condition_columns = column_list_of((Node*)conditions_of(plan), desc);
  create_filters(node, plan);
  create_qual_filters(node, plan->scan.plan.qual);
  node->qual_columns = batch_inputs_of(&node->base.batch, (Node*)plan->scan.plan.qual);
  node->output_columns = batch_outputs_of(
      &node->base.batch, (Node*)list_make2(plan->scan.plan.targetlist, plan->scan.plan.qual));
}

/* A statement may scan thousands of partitions, so one that is done keeps nothing large. */
static void release(PlanState* plan) {
  ScanNode* node = (ScanNode*)plan;
  ListCell* cell;

  open_scan_remove(&node->open);
  batch_source_stop(&node->source);
  batch_node_release(&node->base);
  node->batch_is_waiting = false;
  foreach (cell, node->vector_filters) filter_reset(lfirst(cell));
  foreach (cell, node->row_filters) filter_reset(lfirst(cell));
  foreach (cell, node->qual_filters) engine_filter_reset(lfirst(cell));
  if (node->source.top != NULL) top_filter_reset(node->source.top);
}

static void count_removed(ScanNode* node, uint32 rows) { InstrCountFiltered2(node, rows); }

static void apply_filters(ScanNode* node, List* filters) {
  AvqRowMask* selected = &node->base.batch.selected;
  uint32 before = node->base.base.ss.ps.instrument != NULL ? avq_mask_count(selected) : 0;
  ListCell* cell;

  foreach (cell, filters) {
    /* The batch's own mask must cover a filter's rows until it is done. */
    AvqRowMask passing = *selected;

    filter_rows(lfirst(cell), &passing);
    *selected = passing;
  }
  if (before > 0) count_removed(node, before - avq_mask_count(selected));
}

/* For a reader that may stop early, it leaves the rest to the server once it needs the server. */
static void apply_qual(ScanNode* node, bool may_stop) {
  AvqRowMask* selected = &node->base.batch.selected;
  uint32 before = node->base.base.ss.ps.instrument != NULL ? avq_mask_count(selected) : 0;
  ListCell* cell;

  foreach (cell, node->qual_filters) {
    if (avq_mask_is_empty(selected)) break;
    if (!may_stop)
      engine_filter_rows(lfirst(cell), selected);
    else if (!engine_filter_ahead(lfirst(cell), selected))
      break;
  }
  if (before > 0) InstrCountFiltered1(node, before - avq_mask_count(selected));
}

/* Decides what the engine's kernels can, since they raise no error. The server tests the qual
 * again. */
static void filter_ahead(ScanNode* node) {
  AvqRowMask* selected = &node->base.batch.selected;
  ListCell* cell;

  foreach (cell, node->row_filters) {
    uint32 before = avq_mask_count(selected);

    if (before == 0 || !filter_rows_ahead(lfirst(cell), selected)) return;
    count_removed(node, before - avq_mask_count(selected));
    node->applied_row_filters++;
  }
  apply_qual(node, true);
}

static bool next_unfiltered_batch(ScanNode* node, ScanDirection direction) {
  Relation rel = node->source.rel;

  if (node->source.position == NULL) {
    batch_source_announce(&node->source);
    open_scan_add(&node->open);
  }
  if (!batch_source_next(&node->source, direction)) {
    release(&node->base.base.ss.ps);
    return false;
  }
  node->applied_row_filters = 0;
  count_scanned_rows(rel, avq_mask_count(&node->base.batch.selected));
  return true;
}

static bool loaded_row_passes(ScanNode* node, ExprState* qual) {
  ResetExprContext(node->base.batch.context);
  return ExecQual(qual, node->base.batch.context);
}

/* Rows that are not coded meet all conditions at once, so that each is unpacked only once. */
static bool row_passes(ScanNode* node, uint32 row) {
  ListCell* cell;

  if (!node->base.batch.coded) {
    batch_load_row(&node->base.batch, row, &node->condition_columns);
    return loaded_row_passes(node, node->all_conditions);
  }
  for_each_from(cell, node->row_filters,
                node->applied_row_filters) if (!filter_passes(lfirst(cell), row)) return false;
  return true;
}

static TupleTableSlot* next_row(ScanState* base) {
  ScanNode* node = (ScanNode*)base;
  ScanDirection direction = base->ps.state->es_direction;
  int step = ScanDirectionIsBackward(direction) ? -1 : 1;

  for (;;) {
    for (node->base.position += step;
         node->base.position >= 0 && node->base.position < node->base.row_count;
         node->base.position += step) {
      uint32 row = node->base.rows[node->base.position];

      if (node->all_conditions != NULL && !row_passes(node, row)) {
        count_removed(node, 1);
        continue;
      }
      batch_load_row(&node->base.batch, row, &node->output_columns);
      if (node->needs_tids) node->base.batch.slot->tts_tid = batch_source_tid(&node->source, row);
      return node->base.batch.slot;
    }

    node->base.row_count = 0;
    if (!next_unfiltered_batch(node, direction)) return ExecClearTuple(node->base.batch.slot);
    if (node->base.batch.coded) apply_filters(node, node->vector_filters);
    if (node->base.batch.coded && step > 0) filter_ahead(node);
    batch_node_list_rows(&node->base);
    if (step < 0) node->base.position = node->base.row_count;
  }
}

/* The values stay the source's, which lasts as long as the recheck does. */
static void load_given_row(ScanNode* node, TupleTableSlot* source) {
  TupleTableSlot* slot = ExecClearTuple(node->base.batch.slot);

  slot_getallattrs(source);
  for (uint32 i = 0; i < node->source.columns.count; i++) {
    uint32 column = node->source.columns.indexes[i];

    slot->tts_values[column] = source->tts_values[column];
    slot->tts_isnull[column] = source->tts_isnull[column];
  }
  ExecStoreVirtualTuple(slot);
  slot->tts_tid = source->tts_tid;
  slot->tts_tableOid = node->base.batch.table;
}

/* A row that was updated concurrently comes in the table's own kind of slot. */
static bool recheck_row(ScanState* base, TupleTableSlot* slot) {
  ScanNode* node = (ScanNode*)base;

  if (slot != node->base.batch.slot) load_given_row(node, slot);
  node->base.batch.context->ecxt_scantuple = node->base.batch.slot;
  return loaded_row_passes(node, node->all_conditions);
}

/* Lets ExecScan choose the row, which is then in our slot, but neither test nor project it. */
static bool load_row_for_recheck(ScanState* base) {
  ExprState* qual = base->ps.qual;
  ProjectionInfo* projection = base->ps.ps_ProjInfo;

  base->ps.qual = NULL;
  base->ps.ps_ProjInfo = NULL;
  TupleTableSlot* chosen = ExecScan(base, next_row, recheck_row);
  base->ps.qual = qual;
  base->ps.ps_ProjInfo = projection;
  return !TupIsNull(chosen);
}

/* Our expressions and our parent's are compiled for a virtual slot, and must meet no other. */
static TupleTableSlot* execute_recheck(ScanNode* node) {
  ScanState* base = &node->base.base.ss;

  while (load_row_for_recheck(base)) {
    Assert(node->base.batch.context->ecxt_scantuple == node->base.batch.slot);
    if (!loaded_row_passes(node, base->ps.qual)) continue;
    return base->ps.ps_ProjInfo != NULL ? ExecProject(base->ps.ps_ProjInfo) : node->base.batch.slot;
  }
  return NULL;
}

static TupleTableSlot* execute_scan(CustomScanState* base) {
  ScanNode* node = (ScanNode*)base;

  if (node->source.top != NULL) return batch_node_next_row(&node->base, &node->output_columns);
  if (base->ss.ps.state->es_epq_active != NULL) return execute_recheck(node);
  return ExecScan(&base->ss, next_row, recheck_row);
}

/* Removes the row from the batch if it fails. */
static bool test_row(ScanNode* node, uint32 row, bool passed_conditions) {
  PlanState* plan = &node->base.base.ss.ps;
  bool passes = passed_conditions || node->all_conditions == NULL || row_passes(node, row);

  if (!passes) {
    count_removed(node, 1);
  } else if (plan->qual != NULL) {
    CHECK_FOR_INTERRUPTS();
    batch_load_row(&node->base.batch, row, &node->qual_columns);
    passes = loaded_row_passes(node, plan->qual);
    InstrCountFiltered1(node, !passes);
  }
  if (!passes) avq_mask_remove(&node->base.batch.selected, row);
  return passes;
}

static void filter_row_by_row(ScanNode* node) {
  uint16 rows[AVQ_VECTOR_ROWS];
  uint32 count = avq_mask_rows(&node->base.batch.selected, rows);

  for (uint32 i = 0; i < count; i++) test_row(node, rows[i], node->base.batch.coded);
}

/* Applies only what cannot fail. */
static bool next_prefiltered_batch(ScanNode* node) {
  if (node->batch_is_waiting) {
    node->batch_is_waiting = false;
    return true;
  }
  if (!next_unfiltered_batch(node, node->batch_direction)) return false;
  if (node->base.batch.coded) {
    if (node->source.top != NULL) top_filter_codes(node->source.top);
    apply_filters(node, node->vector_filters);
  }
  return true;
}

static bool next_batch(BatchNode* base) {
  ScanNode* node = (ScanNode*)base;
  Batch* batch = &base->batch;
  TopFilter* top = node->source.top;

  while (next_prefiltered_batch(node)) {
    if (batch->coded) apply_filters(node, node->row_filters);
    if (batch->coded && node->qual_filters != NIL)
      apply_qual(node, false);
    else if (!batch->coded || base->base.ss.ps.qual != NULL)
      filter_row_by_row(node);
    if (top != NULL && !avq_mask_is_empty(&batch->selected)) top_filter_values(top);
    if (!avq_mask_is_empty(&batch->selected)) return true;
  }
  return false;
}

static bool any_row_passes(ScanNode* node) {
  uint16 rows[AVQ_VECTOR_ROWS];
  uint32 count = avq_mask_rows(&node->base.batch.selected, rows);

  for (uint32 i = 0; i < count; i++)
    if (test_row(node, rows[i], false)) return true;
  return false;
}

bool scan_node_has_rows(BatchNode* scan) {
  ScanNode* node = (ScanNode*)scan;
  Instrumentation* measured = scan->base.ss.ps.instrument;

  Assert(node->source.position == NULL && node->source.top == NULL);
  if (scan->base.ss.ps.chgParam != NULL) ExecReScan(&scan->base.ss.ps);
  if (measured != NULL) InstrStartNode(measured);
  while (!node->batch_is_waiting && next_prefiltered_batch(node))
    node->batch_is_waiting = any_row_passes(node);
  if (measured != NULL) InstrStopNode(measured, 0);
  return node->batch_is_waiting;
}

void scan_node_repeat(BatchNode* scan) { batch_source_repeat(&((ScanNode*)scan)->source); }

static void rescan(CustomScanState* base) {
  ScanNode* node = (ScanNode*)base;

  release(&base->ss.ps);
  batch_source_forget_claims(&node->source);
  ExecScanReScan(&base->ss);
}

static void end_scan(CustomScanState* base) { release(&base->ss.ps); }

static Size shared_size(CustomScanState* base, ParallelContext* context) {
  return sizeof(SharedScan);
}

static void attach_shared(CustomScanState* base, shm_toc* contents, void* memory) {
  ScanNode* node = (ScanNode*)base;

  node->shared = memory;
  node->source.shared = &node->shared->pages;
}

static void reset_shared(CustomScanState* base, ParallelContext* context, void* memory) {
  ScanNode* node = (ScanNode*)base;
  SharedScan* shared = memory;

  batch_source_announce(&node->source);
  shared->pages.end = meta_counts(node->source.rel).logical_end;
  pg_atomic_init_u32(&shared->pages.next, 0);
  attach_shared(base, NULL, memory);
}

static void init_shared(CustomScanState* base, ParallelContext* context, void* memory) {
  for (size_t i = 0; i < COUNTER_COUNT; i++)
    pg_atomic_init_u64(&((SharedScan*)memory)->worker_counts[i], 0);
  reset_shared(base, context, memory);
}

/* Workers hand in their counts, and the leader collects them, while the shared memory lasts. */
static void shut_down(CustomScanState* base) {
  ScanNode* node = (ScanNode*)base;
  uint64* counts = (uint64*)&node->source.counts;

  for (size_t i = 0; node->shared != NULL && i < COUNTER_COUNT; i++) {
    if (IsParallelWorker())
      pg_atomic_add_fetch_u64(&node->shared->worker_counts[i], (int64)counts[i]);
    else
      counts[i] += pg_atomic_read_u64(&node->shared->worker_counts[i]);
  }
  node->shared = NULL;
}

static void explain_columns(ScanNode* node, ExplainState* explain) {
  TupleDesc desc = RelationGetDescr(node->source.rel);
  List* names = NIL;

  for (uint32 i = 0; i < node->source.columns.count; i++) {
    Form_pg_attribute column = TupleDescAttr(desc, node->source.columns.indexes[i]);

    names = lappend(names, (char*)quote_identifier(NameStr(column->attname)));
  }
  if (names != NIL || explain->format != EXPLAIN_FORMAT_TEXT)
    ExplainPropertyList("Columns Read", names, explain);

  List* paths = reads_path_names(node->base.batch.reads);
  if (paths != NIL) ExplainPropertyList("Paths Read", paths, explain);
}

static void explain_count(const char* label, uint64 count, ExplainState* explain) {
  if (count > 0 || explain->format != EXPLAIN_FORMAT_TEXT)
    ExplainPropertyUInteger(label, NULL, count, explain);
}

/* Only of the conditions that the engine has met. */
static void explain_server_expressions(ScanNode* node, List* ancestors, ExplainState* explain) {
  List* projectors = NIL;
  List* found = NIL;
  List* names = NIL;
  uint64 rows = 0;
  ListCell* cell;

  foreach (cell, list_concat_copy(node->vector_filters, node->row_filters))
    projectors = filter_add_projectors(lfirst(cell), projectors);
  foreach (cell, node->qual_filters)
    projectors = lappend(projectors, (Projector*)engine_filter_projector(lfirst(cell)));
  foreach (cell, projectors) {
    const Projector* projector = lfirst(cell);

    if (projector != NULL && !projector->plan.is_lazy)
      found = projector_explain(projector, node->base.base.ss.ps.plan, found, &rows, ancestors,
                                explain);
  }
  foreach (cell, found) names = lappend(names, strVal(lfirst(cell)));
  if (names == NIL) return;
  ExplainPropertyList("Evaluated by Server", names, explain);
  ExplainPropertyUInteger("Server Evaluations", NULL, rows, explain);
}

static void explain_scan(CustomScanState* base, List* ancestors, ExplainState* explain) {
  ScanNode* node = (ScanNode*)base;
  CustomScan* plan = custom_plan_of(base);
  const ScanCounts* counts = &node->source.counts;
  const Instrumentation* measured = base->ss.ps.instrument;

  explain_columns(node, explain);
  explain_conditions(base, "Code Filter", conditions_of(plan), ancestors, explain);
  if (node->source.top != NULL) {
    const OpExpr* order = list_nth(top_expressions_of(plan), TOP_ORDER);
    char* column = explained_expression(base, linitial(order->args), ancestors, explain);

    ExplainPropertyText("Top Key", psprintf("%s%s", column, top_filter_direction(node->source.top)),
                        explain);
  }
  if (!explain->analyze || measured == NULL) return;

  explain_count("Rows Removed by Code Filter",
                (uint64)(measured->nfiltered2 / Max(measured->nloops, 1)), explain);
  explain_server_expressions(node, ancestors, explain);
  ExplainPropertyUInteger("Blocks Read", NULL, counts->blocks_read, explain);
  ExplainPropertyUInteger("Blocks Skipped", NULL, counts->blocks_skipped, explain);
  ExplainPropertyUInteger("Vectors Read", NULL, counts->vectors_read, explain);
  ExplainPropertyUInteger("Vectors Skipped", NULL, counts->vectors_skipped, explain);
  explain_count("Pages Read by Row", counts->pages_by_row, explain);
}

static const CustomExecMethods execution = {
    .CustomName = "AvqScan",
    .BeginCustomScan = begin_scan,
    .ExecCustomScan = execute_scan,
    .EndCustomScan = end_scan,
    .ReScanCustomScan = rescan,
    .EstimateDSMCustomScan = shared_size,
    .InitializeDSMCustomScan = init_shared,
    .ReInitializeDSMCustomScan = reset_shared,
    .InitializeWorkerCustomScan = attach_shared,
    .ShutdownCustomScan = shut_down,
    .ExplainCustomScan = explain_scan,
};

static Node* create_state(CustomScan* plan) {
  return custom_state_create(sizeof(ScanNode), &execution);
}

const CustomScanMethods scan_node_methods = {"AvqScan", create_state};
