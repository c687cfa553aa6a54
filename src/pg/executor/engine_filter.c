#include "postgres.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"

#include "pg/executor/engine_filter.h"
#include "pg/executor/owned.h"

struct EngineFilter {
  Expr* condition;
  Batch* batch;
  EState* executor;
  ColumnList inputs;

  /* A plan may have thousands of partitions that it never reads, so these wait for a row. */
  Projector* projector;
  bool needs_server; /* for every row */
  AvqChunk* chunk;
};

typedef struct Renumbering {
  const ColumnList* inputs;
  List* columns;
} Renumbering;

EngineFilter* engine_filter_create(Expr* condition, Batch* batch, EState* executor) {
  if (!expression_suits_engine((Node*)condition)) return NULL;

  EngineFilter* filter = palloc(sizeof(EngineFilter));
  *filter = (EngineFilter){.condition = condition,
                           .batch = batch,
                           .executor = executor,
                           .inputs = batch_inputs_of(batch, (Node*)condition)};
  return filter;
}

void engine_filter_reset(EngineFilter* filter) {
  if (filter->projector != NULL) projector_reset(filter->projector);
  avq_chunk_destroy(filter->chunk);
  filter->chunk = NULL;
}

static Node* vars_by_input(Node* expr, Renumbering* renumbering) {
  int place = 0;

  if (expr == NULL || !IsA(expr, Var))
    return expression_tree_mutator(expr, vars_by_input, renumbering);

  const Var* var = (Var*)expr;
  while (renumbering->inputs->indexes[place] != (uint32)var->varattno - 1) place++;
  if (place >= list_length(renumbering->columns)) elog(ERROR, "a condition lacks a column");
  lfirst(list_nth_cell(renumbering->columns, place)) = expr;
  return (Node*)makeVar(INDEX_VAR, (AttrNumber)(place + 1), var->vartype, var->vartypmod,
                        var->varcollid, 0);
}

static void prepare(EngineFilter* filter, bool is_lazy) {
  MemoryContext caller = MemoryContextSwitchTo(filter->executor->es_query_cxt);
  Renumbering renumbering = {&filter->inputs, NIL};

  for (uint32 i = 0; i < filter->inputs.count; i++)
    renumbering.columns = lappend(renumbering.columns, NULL);

  List* outputs = list_make1(vars_by_input((Node*)filter->condition, &renumbering));
  filter->projector = projector_create(
      filter->executor,
      &(Projection){.columns = renumbering.columns, .outputs = outputs, .is_lazy = is_lazy});
  filter->needs_server = projector_server_expressions(filter->projector) != NIL;
  OWN_POINTER(filter->chunk, avq_chunk_destroy);
  MemoryContextSwitchTo(caller);
}

static void add_rows(EngineFilter* filter, const AvqRowMask* rows) {
  Batch* batch = filter->batch;

  Assert(batch->coded && !avq_mask_is_empty(rows));
  if (filter->chunk == NULL)
    core_check(avq_block_chunk_create(filter->projector->plan.input, filter->inputs.sources,
                                      &filter->chunk));
  core_check(avq_block_chunk_select(filter->chunk, batch->reader, rows));
  projector_add(filter->projector, filter->chunk);
  /* The reader may overwrite the values that the batch has had from it. */
  batch->number++;
}

void engine_filter_rows(EngineFilter* filter, AvqRowMask* rows) {
  uint32 first = 0;

  if (filter->projector == NULL) prepare(filter, false);
  Assert(!filter->projector->plan.is_lazy);
  add_rows(filter, rows);
  for (AvqChunk* flags; (flags = projector_next(filter->projector)) != NULL;)
    core_check(avq_chunk_keep_rows(flags, rows, &first));
}

bool engine_filter_ahead(EngineFilter* filter, AvqRowMask* rows) {
  uint32 first = 0;

  if (filter->projector == NULL) prepare(filter, true);
  Assert(filter->projector->plan.is_lazy);
  if (filter->needs_server) return false;
  add_rows(filter, rows);

  AvqChunk* flags = projector_next(filter->projector);
  if (avq_chunk_size(flags) < avq_chunk_size(filter->chunk)) return false;
  core_check(avq_chunk_keep_rows(flags, rows, &first));
  return true;
}

const Projector* engine_filter_projector(const EngineFilter* filter) { return filter->projector; }
