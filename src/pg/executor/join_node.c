#include "postgres.h"

#include "executor/executor.h"
#include "miscadmin.h"

#include "pg/compat/executor.h"
#include "pg/executor/join_node.h"
#include "pg/executor/join_step.h"
#include "pg/executor/scan_node.h"

typedef struct JoinNode {
  BatchNode node;
  BatchNode* scan;
  ColumnList output_columns;
  int step_count;
  JoinStep** steps;

  /* The table is scanned once for each combination of the dimensions' parts. */
  bool dimensions_loaded;
  uint32* parts;
  int depth; /* steps that have rows of the scan's batch */
  bool started;
  bool ended;

  uint64 passes;
  Size peak_memory;
} JoinNode;

Size join_node_memory(void) { return work_mem * (Size)1024 / 2; }

static void load_dimensions(JoinNode* join) {
  Size memory = 0;

  for (int i = 0; i < join->step_count; i++) {
    Dimension* dimension = join->steps[i]->dimension;

    dimension_read(dimension);
    dimension_load(dimension, join->parts[i]);
    join_step_reset(join->steps[i]);
    memory += dimension_memory(dimension);
  }
  join->peak_memory = Max(join->peak_memory, memory);
  join->dimensions_loaded = true;
  join->passes++;
}

static bool choose_next_parts(JoinNode* join) {
  for (int i = 0; join->dimensions_loaded && i < join->step_count; i++) {
    if (++join->parts[i] < dimension_read(join->steps[i]->dimension)) return true;
    join->parts[i] = 0;
  }
  return false;
}

/*
 * As in the server's hash join, a table with no rows spares the dimensions, and a dimension with no
 * rows spares the rest of the table. Neither's conditions can then raise an error.
 */
static bool may_have_rows(JoinNode* join) {
  if (!scan_node_has_rows(join->scan)) return false;
  for (int i = 0; i < join->step_count; i++) {
    JoinStep* step = join->steps[i];

    if (dimension_is_empty(step->dimension) && !join_step_keeps_unmatched(step)) {
      ExecReScan(&join->scan->base.ss.ps); /* lets go of its block */
      return false;
    }
  }
  return true;
}

static bool next_scanned_batch(JoinNode* join) {
  if (!join->started) join->ended = !may_have_rows(join);
  join->started = true;
  while (!join->ended && !batch_node_next(join->scan)) {
    join->ended = !choose_next_parts(join);
    join->dimensions_loaded = false;
    if (!join->ended) scan_node_repeat(join->scan);
  }
  if (join->ended) return false;
  if (!join->dimensions_loaded) load_dimensions(join);
  batch_follow(&join->node.batch, &join->scan->batch);
  return true;
}

static bool advance(BatchNode* node) {
  JoinNode* join = (JoinNode*)node;

  for (;;) {
    Assert(join->depth >= 0 && join->depth <= join->step_count);
    if (join->depth == 0 && !next_scanned_batch(join)) {
      batch_node_release(node);
      return false;
    }
    if (join->depth > 0 && !join_step_next(join->steps[join->depth - 1])) {
      join->depth--;
      continue;
    }
    if (join->depth == join->step_count) return true;
    join_step_start(join->steps[join->depth++]);
  }
}

/* A dimension's own keys need no dictionaries. */
static ColumnList columns_needed_after(const CustomScan* plan, int step, TupleDesc desc) {
  List* own = list_nth(plan->custom_exprs, step);

  return column_list_of(
      (Node*)list_make4(plan->scan.plan.targetlist, list_nth(own, STEP_JOIN_FILTERS),
                        list_nth(own, STEP_FILTERS), list_copy_tail(plan->custom_exprs, step + 1)),
      desc);
}

static void begin_join(CustomScanState* base, EState* executor, int flags) {
  JoinNode* join = (JoinNode*)base;
  CustomScan* plan = custom_plan_of(base);
  TupleDesc desc = base->ss.ss_ScanTupleSlot->tts_tupleDescriptor;
  ListCell* cell;

  foreach (cell, plan->custom_plans)
    base->custom_ps =
        lappend(base->custom_ps, ExecInitNode(lfirst(cell), executor, flags & ~EXEC_FLAG_REWIND));
  join->scan = linitial(base->custom_ps);
  Assert(castNode(CustomScan, linitial(plan->custom_plans))->methods == &scan_node_methods);
  Assert(list_length(plan->custom_plans) == list_length(plan->custom_exprs) + 1);
  Assert(!(flags & (EXEC_FLAG_BACKWARD | EXEC_FLAG_MARK)));
  join->node.advance = advance;
  batch_init_joined(&join->node.batch, &base->ss, &join->scan->batch);
  join->output_columns = batch_outputs_of(&join->node.batch, (Node*)plan->scan.plan.targetlist);
  join->step_count = list_length(plan->custom_exprs);
  join->steps = palloc(join->step_count * sizeof(JoinStep*));
  join->parts = palloc0(join->step_count * sizeof(uint32));

  int first_column = (int)join->node.batch.first_joined;
  for (int i = 0; i < join->step_count; i++) {
    ColumnList needed = columns_needed_after(plan, i, desc);
    DimensionSpec spec = {.plan = list_nth(base->custom_ps, i + 1),
                          .first_column = first_column,
                          .needed = &needed,
                          .memory = join_node_memory() / join->step_count};

    join->steps[i] =
        join_step_create(list_nth_int(plan->custom_private, i), list_nth(plan->custom_exprs, i),
                         spec, &join->node.batch, &base->ss.ps);
    first_column += ExecGetResultType(spec.plan)->natts;
  }
  Assert(first_column == desc->natts);
}

static TupleTableSlot* execute_join(CustomScanState* base) {
  JoinNode* join = (JoinNode*)base;

  return batch_node_next_row(&join->node, &join->output_columns);
}

/* A dimension is kept unless a parameter that its plan or its keys may use has changed. */
static void rescan(CustomScanState* base) {
  JoinNode* join = (JoinNode*)base;
  Bitmapset* changed = base->ss.ps.chgParam;

  batch_node_rescan(join->scan, &base->ss.ps);
  for (int i = 0; i < join->step_count; i++) {
    PlanState* plan = list_nth(base->custom_ps, i + 1);

    if (changed != NULL) UpdateChangedParamSet(plan, changed);
    if (plan->chgParam != NULL ||
        (changed != NULL && dimension_keys_have_parameters(join->steps[i]->dimension))) {
      dimension_forget(join->steps[i]->dimension);
      if (plan->chgParam == NULL) ExecReScan(plan);
    }
    join->parts[i] = 0;
  }
  join->depth = join->node.row_count = 0;
  join->started = join->ended = join->dimensions_loaded = false;
}

static void end_join(CustomScanState* base) {
  JoinNode* join = (JoinNode*)base;
  ListCell* cell;

  for (int i = 0; i < join->step_count; i++) dimension_forget(join->steps[i]->dimension);
  foreach (cell, base->custom_ps) ExecEndNode(lfirst(cell));
}

static void explain_join(CustomScanState* base, List* ancestors, ExplainState* explain) {
  static const char* const labels[] = {[JOIN_INNER] = "Inner Join",
                                       [JOIN_LEFT] = "Left Join",
                                       [JOIN_SEMI] = "Semi Join",
                                       [JOIN_ANTI] = "Anti Join"};
  JoinNode* join = (JoinNode*)base;

  ExplainOpenGroup("Joins", "Joins", false, explain);
  for (int i = 0; i < join->step_count; i++) {
    List* lists = list_nth(custom_plan_of(base)->custom_exprs, i);

    ExplainOpenGroup("Join", NULL, true, explain);
    explain_conditions(base, labels[join->steps[i]->type], list_nth(lists, STEP_EQUALITIES),
                       ancestors, explain);
    explain->indent++;
    explain_conditions(base, "Join Filter", list_nth(lists, STEP_JOIN_FILTERS), ancestors, explain);
    explain_conditions(base, "Filter", list_nth(lists, STEP_FILTERS), ancestors, explain);
    if (explain->analyze)
      ExplainPropertyUInteger("Keys Probed", NULL, join->steps[i]->probe_count, explain);
    explain->indent--;
    ExplainCloseGroup("Join", NULL, true, explain);
  }
  ExplainCloseGroup("Joins", "Joins", false, explain);
  if (!explain->analyze) return;
  ExplainPropertyUInteger("Passes", NULL, join->passes, explain);
  ExplainPropertyUInteger("Peak Memory Usage", "kB", (join->peak_memory + 1023) / 1024, explain);
}

static const CustomExecMethods execution = {
    .CustomName = "AvqJoin",
    .BeginCustomScan = begin_join,
    .ExecCustomScan = execute_join,
    .EndCustomScan = end_join,
    .ReScanCustomScan = rescan,
    .ExplainCustomScan = explain_join,
};

static Node* create_state(CustomScan* plan) {
  return custom_state_create(sizeof(JoinNode), &execution);
}

const CustomScanMethods join_node_methods = {"AvqJoin", create_state};
