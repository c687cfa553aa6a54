/* A plan node whose parent may take whole batches from it: AvqScan or AvqJoin. */
#ifndef AVQ_BATCH_NODE_H
#define AVQ_BATCH_NODE_H

#include "nodes/extensible.h"

#include "pg/compat/executor.h"
#include "pg/executor/batch.h"

typedef struct BatchNode {
  CustomScanState base;
  Batch batch;
  /* Moves to the next batch with rows that pass all conditions. Returns false at the end. */
  bool (*advance)(struct BatchNode* node);

  /* The batch's selected rows, when they are given out one by one. */
  uint16* rows;
  int row_count;
  int position;
} BatchNode;

static inline CustomScan* custom_plan_of(const CustomScanState* node) {
  return (CustomScan*)node->ss.ps.plan;
}

Node* custom_state_create(Size size, const CustomExecMethods* methods);

/* For the parent, in place of ExecProcNode. */
bool batch_node_next(BatchNode* node);
/* Passes on the parent's changed parameters. */
void batch_node_rescan(BatchNode* node, const PlanState* parent);

/* Frees the buffers of a node that has ended, or is to start again. */
void batch_node_release(BatchNode* node);

/* Starts on the rows of the batch at hand, from before the first. */
void batch_node_list_rows(BatchNode* node);
/* The node's next projected row, by way of `advance`. */
TupleTableSlot* batch_node_next_row(BatchNode* node, const ColumnList* columns);

char* explained_expression(CustomScanState* node, const void* expr, List* ancestors,
                           ExplainState* explain);
/* Shows nothing for no conditions. */
void explain_conditions(CustomScanState* node, const char* label, List* conditions, List* ancestors,
                        ExplainState* explain);

#endif
