#include "postgres.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"

#include "pg/engine/keys.h"
#include "pg/executor/batch_node.h"
#include "pg/executor/chunk_source.h"
#include "pg/executor/owned.h"

typedef struct BatchChunks {
  ChunkSource base;
  BatchNode* node;
  List* source_list;
  const ColumnList* inputs; /* of the expression that is being renumbered */

  AvqTypes types;
  uint32* sources;
  uint32* places;
  ColumnList row_columns;

  AvqChunk* coded;
  AvqChunk* collected;
  AvqRowMask waiting; /* rows of the node's batch that have not been given out */
  bool has_ended;
} BatchChunks;

/* A jsonb column may have a view of its own for each expression. */
static Node* vars_by_source(Node* expr, BatchChunks* source) {
  uint32 input = 0;
  int place = 0;

  if (expr == NULL || !IsA(expr, Var)) return expression_tree_mutator(expr, vars_by_source, source);

  const Var* var = (Var*)expr;
  while (source->inputs->indexes[input] != (uint32)var->varattno - 1) input++;
  Assert(input < source->inputs->count);

  int wanted = (int)source->inputs->sources[input];
  while (place < list_length(source->source_list) &&
         list_nth_int(source->source_list, place) != wanted)
    place++;
  if (place == list_length(source->source_list)) {
    source->source_list = lappend_int(source->source_list, wanted);
    source->base.columns = lappend(source->base.columns, expr);
  }
  return (Node*)makeVar(INDEX_VAR, (AttrNumber)(place + 1), var->vartype, var->vartypmod,
                        var->varcollid, 0);
}

static bool has_waiting_rows(BatchChunks* source) {
  if (!avq_mask_is_empty(&source->waiting)) return true;
  source->has_ended = source->has_ended || !source->node->advance(source->node);
  if (!source->has_ended) source->waiting = source->node->batch.selected;
  return !source->has_ended;
}

/* Returns whether the chunk is full. */
static bool collect_waiting_rows(BatchChunks* source) {
  Batch* batch = &source->node->batch;
  uint16 rows[AVQ_VECTOR_ROWS];
  uint32 count = avq_mask_rows(&source->waiting, rows);
  bool is_full = false;

  for (uint32 i = 0; i < count && !is_full; i++) {
    batch_load_row(batch, rows[i], &source->row_columns);
    core_check(avq_row_chunk_add(source->collected, batch->slot->tts_values,
                                 batch->slot->tts_isnull, source->places, &is_full));
    avq_mask_remove(&source->waiting, rows[i]);
  }
  return is_full;
}

static AvqChunk* next_chunk(ChunkSource* base) {
  BatchChunks* source = (BatchChunks*)base;
  Batch* batch = &source->node->batch;

  if (!has_waiting_rows(source)) return NULL;
  if (batch->coded) {
    if (source->coded == NULL)
      core_check(avq_block_chunk_create(source->types, source->sources, &source->coded));
    core_check(avq_block_chunk_select(source->coded, batch->reader, &source->waiting));
    source->waiting = (AvqRowMask){0};
    return source->coded;
  }

  if (source->collected == NULL)
    core_check(avq_row_chunk_create(source->types, row_chunk_bytes(), &source->collected));
  avq_row_chunk_clear(source->collected);
  while (!collect_waiting_rows(source) && has_waiting_rows(source) && !batch->coded) continue;
  return source->collected;
}

static void reset(ChunkSource* base) {
  BatchChunks* source = (BatchChunks*)base;

  avq_chunk_destroy(source->coded);
  avq_chunk_destroy(source->collected);
  source->coded = source->collected = NULL;
  source->waiting = (AvqRowMask){0};
  source->has_ended = false;
}

ChunkSource* batch_chunks_create(PlanState* node, List** expressions) {
  BatchChunks* source = palloc0(sizeof(BatchChunks));
  Batch* batch = &((BatchNode*)node)->batch;
  List* renumbered = NIL;
  ListCell* cell;

  source->base = (ChunkSource){.next = next_chunk, .reset = reset};
  source->node = (BatchNode*)node;
  batch_outputs_of(batch, NULL);
  foreach (cell, *expressions) {
    ColumnList inputs = batch_inputs_of(batch, lfirst(cell));

    source->inputs = &inputs;
    renumbered = lappend(renumbered, vars_by_source(lfirst(cell), source));
  }
  source->inputs = NULL;
  *expressions = renumbered;

  source->types = engine_types(source->base.columns);
  source->sources = palloc(source->types.count * sizeof(uint32));
  source->places = palloc(source->types.count * sizeof(uint32));
  foreach (cell, source->source_list)
    source->sources[foreach_current_index(cell)] = lfirst_int(cell);
  foreach (cell, source->base.columns)
    source->places[foreach_current_index(cell)] = lfirst_node(Var, cell)->varattno - 1;
  source->row_columns =
      column_list_of((Node*)source->base.columns, batch->slot->tts_tupleDescriptor);
  OWN_POINTER(source->coded, avq_chunk_destroy);
  OWN_POINTER(source->collected, avq_chunk_destroy);
  return &source->base;
}
