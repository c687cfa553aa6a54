/*
 * AvqScan: reads the needed columns of an avq table, and filters on codes.
 *
 * Its custom_exprs are the conditions that are decided on codes, before the plan's own qual. The
 * first SCAN_VECTOR_CONDITIONS of them are safe to decide a vector at a time.
 */
#ifndef AVQ_SCAN_NODE_H
#define AVQ_SCAN_NODE_H

#include "nodes/extensible.h"

#include "pg/executor/batch.h"

/* The items of its custom_private, which are integers. */
enum { SCAN_VECTOR_CONDITIONS, SCAN_NEEDS_TIDS };

extern const CustomScanMethods scan_node_methods;

/* For a parent that takes whole batches. The node must be an AvqScan. */
Batch* scan_node_batch(PlanState* base);
/* Moves to the next batch with rows that pass all conditions. Returns false at the end. */
bool scan_node_next_batch(PlanState* base);

#endif
