/*
 * What all plan nodes share that run one of the engine's operators on their outer plan's rows.
 *
 * The operator's columns are those of the node's custom_scan_tlist. A parent that is such a node
 * too takes chunks, and any other takes rows. All memory goes at the end of a run, and a rescan
 * runs anew, unless the parent has said that it will want the same rows again.
 */
#ifndef AVQ_EXECUTOR_ENGINE_NODE_H
#define AVQ_EXECUTOR_ENGINE_NODE_H

#include "pg/engine/temporary_files.h"
#include "pg/executor/batch_node.h"
#include "pg/executor/chunk_input.h"
#include "pg/executor/chunk_source.h"

typedef struct EngineNode {
  CustomScanState base;

  /* Its kind sets these when it begins. */
  ChunkInput* input;
  /* Called for each run. It sets `step`, and is in a memory context that lasts for the run. */
  void (*start)(struct EngineNode* node);
  void (*after_run)(struct EngineNode* node); /* may be NULL */

  AvqOperator* step;
  TemporaryFiles* files;
  AvqUsage usage; /* of the runs that have ended */

  /* Private. */
  MemoryContext run_context;
  bool input_has_ended;
  bool has_ended;
  struct RowOutput* rows;
  struct Scroll* scroll; /* NULL unless its rows are kept */
} EngineNode;

/* Starts the outer plan, and returns it. */
PlanState* engine_node_begin(EngineNode* node, int flags);

/* For `start`, once it has set the operator, if other processes have read all the input. */
void engine_node_skip_input(EngineNode* node);
/* Ends the run, if there is one. */
void engine_node_stop(EngineNode* node);
AvqUsage engine_node_usage(const EngineNode* node);

/* For its CustomExecMethods, which must have this first function. */
TupleTableSlot* engine_node_execute(CustomScanState* base);
void engine_node_rescan(CustomScanState* node);
void engine_node_end(CustomScanState* node);
/* Shows what the server evaluates, and with ANALYZE, its memory and spills. */
void engine_node_explain(CustomScanState* base, List* ancestors, ExplainState* explain);

/* A Var for each output of a plan, as the node above it names them. */
List* outer_vars_of(const Plan* plan);

bool is_engine_node(const PlanState* node);
/* Its operator's chunks, before its conditions and its projection. */
ChunkSource* engine_node_source(EngineNode* node);

#endif
