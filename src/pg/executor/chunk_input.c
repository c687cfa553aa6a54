#include "postgres.h"

#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/tlist.h"
#include "utils/ruleutils.h"

#include "pg/compat/append.h"
#include "pg/executor/chunk_input.h"
#include "pg/executor/chunk_source.h"
#include "pg/executor/engine_node.h"
#include "pg/executor/join_node.h"
#include "pg/executor/scan_node.h"

/* It has one of a source, members and an inner input. */
struct ChunkInput {
  PlanState* node;
  bool gives_rows; /* else it is we who time and restart the node */

  ChunkSource* source;
  List* members;
  ChunkInput* inner;

  Projector* projector; /* NULL if the expressions have moved down */
  bool has_conditions;
};

static Node* vars_replaced(Node* expr, List* expressions) {
  if (expr == NULL || !IsA(expr, Var))
    return expression_tree_mutator(expr, vars_replaced, expressions);
  return copyObject(list_nth(expressions, ((Var*)expr)->varattno - 1));
}

static bool is_batch_node(const PlanState* node) {
  const CustomScanMethods* methods =
      IsA(node, CustomScanState) ? ((CustomScan*)node->plan)->methods : NULL;

  return methods == &scan_node_methods || methods == &join_node_methods;
}

/* The child of a node that only filters and projects. */
static PlanState* inner_node_of(const PlanState* node) {
  if (IsA(node, SubqueryScanState)) return ((const SubqueryScanState*)node)->subplan;
  return IsA(node, ResultState) && ((const ResultState*)node)->resconstantqual == NULL
             ? outerPlanState(node)
             : NULL;
}

static bool gives_chunks(const PlanState* node) {
  const Plan* plan = node->plan;

  check_stack_depth();
  if (IsA(node, AppendState)) {
    const AppendState* append = (const AppendState*)node;

    for (int i = 0; append_can_be_driven(append) && i < append->as_nplans; i++)
      if (gives_chunks(append->appendplans[i])) return true;
    return false;
  }
  /* A scan tests its own conditions, of whatever kind. */
  if (!expression_suits_engine((Node*)plan->targetlist)) return false;
  if (is_batch_node(node)) return true;
  return expression_suits_engine((Node*)plan->qual) &&
         (is_engine_node(node) ||
          (inner_node_of(node) != NULL && gives_chunks(inner_node_of(node))));
}

static ChunkInput* input_of(PlanState* node, List* expressions, int key_count);

static void add_members(ChunkInput* input, List* expressions, int key_count) {
  const AppendState* append = (AppendState*)input->node;

  for (int i = 0; i < append->as_nplans; i++)
    input->members =
        lappend(input->members, input_of(append->appendplans[i], expressions, key_count));
}

static void read_inner_node(ChunkInput* input, Projection* projection) {
  PlanState* inner = inner_node_of(input->node);

  if (projection->conditions == NIL) {
    input->inner = input_of(inner, projection->outputs, projection->key_count);
    return;
  }
  projection->conditions =
      (List*)vars_gathered((Node*)projection->conditions, &projection->columns);
  projection->outputs = (List*)vars_gathered((Node*)projection->outputs, &projection->columns);
  input->inner = input_of(inner, projection->columns, 0);
}

static ChunkInput* input_of(PlanState* node, List* expressions, int key_count) {
  ChunkInput* input = palloc(sizeof(ChunkInput));
  Projection projection = {.outputs = expressions, .key_count = key_count};

  *input = (ChunkInput){.node = node, .gives_rows = !gives_chunks(node)};
  if (!input->gives_rows && IsA(node, AppendState)) {
    add_members(input, expressions, key_count);
    return input;
  }
  if (!input->gives_rows) {
    projection.outputs =
        (List*)vars_replaced((Node*)expressions, get_tlist_exprs(node->plan->targetlist, true));
    projection.conditions = is_batch_node(node) ? NIL : node->plan->qual;
  }

  if (input->gives_rows)
    input->source = row_chunks_create(node, &projection.outputs);
  else if (is_batch_node(node))
    input->source = batch_chunks_create(node, &projection.outputs);
  else if (is_engine_node(node))
    input->source = engine_node_source((EngineNode*)node);
  else
    read_inner_node(input, &projection);

  input->has_conditions = projection.conditions != NIL;
  if (input->source != NULL) projection.columns = input->source->columns;
  if (input->source != NULL || input->has_conditions)
    input->projector = projector_create(node->state, &projection);
  return input;
}

ChunkInput* chunk_input_create(PlanState* child, List* expressions, int key_count) {
  Assert(expression_suits_engine((Node*)expressions));
  return input_of(child, expressions, key_count);
}

static AvqChunk* next_of_members(ChunkInput* input) {
  AppendState* append = (AppendState*)input->node;

  for (int member = append_current(append); member >= 0; member = append_advance(append)) {
    AvqChunk* chunk = chunk_input_next(list_nth(input->members, member));

    if (chunk != NULL) return chunk;
  }
  return NULL;
}

static AvqChunk* next_unprojected(ChunkInput* input) {
  CHECK_FOR_INTERRUPTS();
  if (input->source != NULL) return input->source->next(input->source);
  return input->inner != NULL ? chunk_input_next(input->inner) : next_of_members(input);
}

static AvqChunk* next_projected(ChunkInput* input) {
  AvqChunk* chunk;

  while ((chunk = projector_next(input->projector)) == NULL) {
    chunk = next_unprojected(input);
    if (chunk == NULL) return NULL;
    if (input->has_conditions) InstrCountFiltered1(input->node, avq_chunk_size(chunk));
    projector_add(input->projector, chunk);
  }
  if (input->has_conditions) InstrCountFiltered1(input->node, -(double)avq_chunk_size(chunk));
  return chunk;
}

/* A statement may read thousands of partitions, so one that is done keeps nothing large. */
static void release(ChunkInput* input) {
  if (input->projector != NULL) projector_reset(input->projector);
  if (input->source != NULL) input->source->reset(input->source);
}

AvqChunk* chunk_input_next(ChunkInput* input) {
  Instrumentation* measured = input->gives_rows ? NULL : input->node->instrument;

  check_stack_depth();
  if (!input->gives_rows && input->node->chgParam != NULL) ExecReScan(input->node);
  if (measured != NULL) InstrStartNode(measured);

  AvqChunk* chunk = input->projector != NULL ? next_projected(input) : next_unprojected(input);
  if (measured != NULL) InstrStopNode(measured, chunk != NULL ? avq_chunk_size(chunk) : 0);
  if (chunk == NULL) release(input);
  return chunk;
}

void chunk_input_reset(ChunkInput* input) {
  ListCell* cell;

  check_stack_depth();
  release(input);
  if (input->inner != NULL) chunk_input_reset(input->inner);
  foreach (cell, input->members) chunk_input_reset(lfirst(cell));
}

static List* names_in_terms_of(const Projector* projector, List* columns, Plan* plan, List* names,
                               uint64* rows, List* ancestors, ExplainState* explain) {
  ListCell* cell;

  foreach (cell, projector_server_expressions(projector)) {
    const ServerExpression* server = lfirst(cell);
    List* context = set_deparse_context_plan(explain->deparse_cxt, plan, ancestors);
    Node* expr = vars_replaced((Node*)server->expr, columns);

    names = list_append_unique(names, makeString(deparse_expression(expr, context, false, false)));
    *rows += server->rows_evaluated;
  }
  return names;
}

List* projector_explain(const Projector* projector, Plan* plan, List* names, uint64* rows,
                        List* ancestors, ExplainState* explain) {
  return names_in_terms_of(projector, projector->translator->columns, plan, names, rows, ancestors,
                           explain);
}

List* chunk_input_explain(const ChunkInput* input, List* names, uint64* rows, List* ancestors,
                          ExplainState* explain) {
  Plan* plan = input->node->plan;
  ListCell* cell;

  if (input->projector != NULL) {
    List* columns = input->projector->translator->columns;

    if (input->gives_rows)
      columns = (List*)vars_replaced((Node*)columns, get_tlist_exprs(plan->targetlist, true));
    names = names_in_terms_of(input->projector, columns, plan, names, rows, ancestors, explain);
  }
  ancestors = lcons(plan, list_copy(ancestors));
  if (input->inner != NULL)
    names = chunk_input_explain(input->inner, names, rows, ancestors, explain);
  foreach (cell, input->members)
    names = chunk_input_explain(lfirst(cell), names, rows, ancestors, explain);
  return names;
}
