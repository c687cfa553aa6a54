/*
 * The input of an engine node: expressions over the outputs of its child, as chunks.
 *
 * Our own nodes give chunks directly. So do an Append, a Result or a Subquery Scan above them,
 * whose work is done here. Expressions move down through all of these, so that they meet the codes
 * and the parts of documents. Any other node gives rows, which are collected.
 */
#ifndef AVQ_EXECUTOR_CHUNK_INPUT_H
#define AVQ_EXECUTOR_CHUNK_INPUT_H

#include "pg/compat/executor.h"
#include "pg/executor/projector.h"

typedef struct ChunkInput ChunkInput;

/*
 * A Var stands for the child's output with its attribute number. The expressions must suit the
 * engine, and the first `key_count` are kept coded. It reads ahead, so that the child's conditions
 * and outputs may meet rows that are never asked for.
 */
ChunkInput* chunk_input_create(PlanState* child, List* expressions, int key_count);

/* Returns NULL at the end, and is then as new. The chunk lasts until the next call. */
AvqChunk* chunk_input_next(ChunkInput* input);
/* Stops early. The caller rescans the child. */
void chunk_input_reset(ChunkInput* input);

/* Adds the expressions that the server evaluates to a list of String, and counts their rows. */
List* chunk_input_explain(const ChunkInput* input, List* names, uint64* rows, List* ancestors,
                          ExplainState* explain);
/* The same for a projector whose columns are those of a plan node, given as Vars. */
List* projector_explain(const Projector* projector, Plan* plan, List* names, uint64* rows,
                        List* ancestors, ExplainState* explain);

#endif
