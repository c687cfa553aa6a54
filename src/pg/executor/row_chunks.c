#include "postgres.h"

#include "executor/executor.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/memutils.h"

#include "pg/engine/host.h"
#include "pg/engine/keys.h"
#include "pg/engine/server_expression.h"
#include "pg/executor/chunk_source.h"
#include "pg/executor/owned.h"

typedef struct RowChunks {
  ChunkSource base;
  PlanState* node;
  AvqTypes types;
  uint32* places;
  int attribute_end;
  Datum* flat_values; /* if any column is a varlena */
  MemoryContext scratch;
  AvqChunk* chunk;
  bool has_ended;
} RowChunks;

Node* vars_gathered(Node* expr, List** columns) {
  int place = 0;

  if (expr == NULL || !IsA(expr, Var)) return expression_tree_mutator(expr, vars_gathered, columns);

  const Var* var = (Var*)expr;
  while (place < list_length(*columns) &&
         list_nth_node(Var, *columns, place)->varattno != var->varattno)
    place++;
  if (place == list_length(*columns)) *columns = lappend(*columns, expr);
  return (Node*)makeVar(INDEX_VAR, (AttrNumber)(place + 1), var->vartype, var->vartypmod,
                        var->varcollid, 0);
}

Size row_chunk_bytes(void) { return Min(host_work_memory() / 4, (Size)1024 * 1024); }

static const Datum* flat_values_of(RowChunks* source, const TupleTableSlot* slot) {
  if (source->flat_values == NULL) return slot->tts_values;

  MemoryContext caller = MemoryContextSwitchTo(source->scratch);
  if (!source->scratch->isReset) MemoryContextReset(source->scratch);
  for (uint32 i = 0; i < source->types.count; i++) {
    uint32 place = source->places[i];

    if (!slot->tts_isnull[place])
      source->flat_values[place] =
          flat_value(slot->tts_values[place], source->types.items[i].length);
  }
  MemoryContextSwitchTo(caller);
  return source->flat_values;
}

static AvqChunk* next_chunk(ChunkSource* base) {
  RowChunks* source = (RowChunks*)base;
  bool is_full = false;

  if (source->chunk == NULL)
    core_check(avq_row_chunk_create(source->types, row_chunk_bytes(), &source->chunk));
  avq_row_chunk_clear(source->chunk);
  while (!is_full && !source->has_ended) {
    TupleTableSlot* slot = ExecProcNode(source->node);

    source->has_ended = TupIsNull(slot);
    if (source->has_ended) break;
    slot_getsomeattrs(slot, source->attribute_end);
    core_check(avq_row_chunk_add(source->chunk, flat_values_of(source, slot), slot->tts_isnull,
                                 source->places, &is_full));
  }
  return avq_chunk_size(source->chunk) > 0 ? source->chunk : NULL;
}

static void reset(ChunkSource* base) {
  RowChunks* source = (RowChunks*)base;

  avq_chunk_destroy(source->chunk);
  source->chunk = NULL;
  source->has_ended = false;
}

ChunkSource* row_chunks_create(PlanState* node, List** expressions) {
  RowChunks* source = palloc0(sizeof(RowChunks));
  bool has_varlena = false;
  ListCell* cell;

  source->base = (ChunkSource){.next = next_chunk, .reset = reset};
  *expressions = (List*)vars_gathered((Node*)*expressions, &source->base.columns);
  source->node = node;
  source->types = engine_types(source->base.columns);
  source->places = palloc(source->types.count * sizeof(uint32));
  foreach (cell, source->base.columns) {
    AttrNumber number = lfirst_node(Var, cell)->varattno;

    source->places[foreach_current_index(cell)] = number - 1;
    source->attribute_end = Max(source->attribute_end, number);
    has_varlena |= source->types.items[foreach_current_index(cell)].length == -1;
  }
  if (has_varlena) {
    source->flat_values = palloc(source->attribute_end * sizeof(Datum));
    source->scratch = AllocSetContextCreate(CurrentMemoryContext, "avq rows", ALLOCSET_SMALL_SIZES);
  }
  OWN_POINTER(source->chunk, avq_chunk_destroy);
  return &source->base;
}
