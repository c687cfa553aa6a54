/*
 * Gets chunks out of a plan node. A Var of an expression here stands for a column of what the node
 * reads: its table, or its scan tuple.
 */
#ifndef AVQ_EXECUTOR_CHUNK_SOURCE_H
#define AVQ_EXECUTOR_CHUNK_SOURCE_H

#include "nodes/execnodes.h"

#include "core/avq_engine.h"

typedef struct ChunkSource {
  /* Returns NULL at the end. The chunk lasts until the next call. */
  AvqChunk* (*next)(struct ChunkSource* source);
  /* Frees its memory, and starts afresh. It leaves the plan node alone. */
  void (*reset)(struct ChunkSource* source);
  /* A Var for each column of its chunks, in the node's own terms. */
  List* columns;
} ChunkSource;

/*
 * These two renumber the Vars in the list of expressions as the columns of their chunks. The first
 * takes an AvqScan or AvqJoin. The second takes any node, and its Vars are the node's outputs.
 */
ChunkSource* batch_chunks_create(PlanState* node, List** expressions);
ChunkSource* row_chunks_create(PlanState* node, List** expressions);

/* Renumbers Vars by their places in `*columns`, to which it adds those that are new. */
Node* vars_gathered(Node* expr, List** columns);

/* Rows are collected until they take this much. */
Size row_chunk_bytes(void);

#endif
