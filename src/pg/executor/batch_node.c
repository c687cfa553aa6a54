#include "postgres.h"

#include "executor/executor.h"
#include "nodes/makefuncs.h"
#include "utils/ruleutils.h"

#include "pg/compat/executor.h"
#include "pg/executor/batch_node.h"

Node* custom_state_create(Size size, const CustomExecMethods* methods) {
  CustomScanState* state = (CustomScanState*)newNode(size, T_CustomScanState);

  state->methods = methods;
  return (Node*)state;
}

bool batch_node_next(BatchNode* node) {
  PlanState* plan = &node->base.ss.ps;

  if (plan->chgParam != NULL) ExecReScan(plan);
  if (plan->instrument != NULL) InstrStartNode(plan->instrument);

  bool found = node->advance(node);
  Assert(!found || !avq_mask_is_empty(&node->batch.selected));
  if (plan->instrument != NULL)
    InstrStopNode(plan->instrument, found ? avq_mask_count(&node->batch.selected) : 0);
  return found;
}

void batch_node_rescan(BatchNode* node, const PlanState* parent) {
  if (parent->chgParam != NULL) UpdateChangedParamSet(&node->base.ss.ps, parent->chgParam);
  ExecReScan(&node->base.ss.ps);
}

void batch_node_release(BatchNode* node) {
  batch_release(&node->batch);
  if (node->rows != NULL) pfree(node->rows);
  node->rows = NULL;
  node->row_count = 0;
}

void batch_node_list_rows(BatchNode* node) {
  if (node->rows == NULL)
    node->rows =
        MemoryContextAlloc(node->base.ss.ps.state->es_query_cxt, AVQ_VECTOR_ROWS * sizeof(uint16));
  node->row_count = (int)avq_mask_rows(&node->batch.selected, node->rows);
  node->position = -1;
}

TupleTableSlot* batch_node_next_row(BatchNode* node, const ColumnList* columns) {
  PlanState* plan = &node->base.ss.ps;

  if (node->position + 1 >= node->row_count) {
    node->row_count = 0;
    if (!node->advance(node)) return NULL;
    batch_node_list_rows(node);
    Assert(node->row_count > 0);
  }
  ResetExprContext(plan->ps_ExprContext);
  batch_load_row(&node->batch, node->rows[++node->position], columns);
  return plan->ps_ProjInfo != NULL ? ExecProject(plan->ps_ProjInfo) : node->batch.slot;
}

char* explained_expression(CustomScanState* node, const void* expr, List* ancestors,
                           ExplainState* explain) {
  List* context = set_deparse_context_plan(explain->deparse_cxt, node->ss.ps.plan, ancestors);
  bool of_several_tables =
      custom_plan_of(node)->scan.scanrelid == 0 && list_length(explain->rtable) > 1;

  return deparse_expression((Node*)expr, context, explain->verbose || of_several_tables, false);
}

void explain_conditions(CustomScanState* node, const char* label, List* conditions, List* ancestors,
                        ExplainState* explain) {
  if (conditions != NIL)
    ExplainPropertyText(
        label, explained_expression(node, make_ands_explicit(conditions), ancestors, explain),
        explain);
}
