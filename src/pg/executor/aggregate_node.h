/*
 * AvqAggregate: groups the batches of its child, an AvqScan or AvqJoin, and gives out partial
 * aggregate states.
 *
 * Its custom_scan_tlist has the keys and the aggregates. Groups are told apart by their bytes, and
 * are all given out whenever they fill work_mem; the server's node above merges what is equal.
 */
#ifndef AVQ_AGGREGATE_NODE_H
#define AVQ_AGGREGATE_NODE_H

#include "nodes/extensible.h"

extern const CustomScanMethods aggregate_node_methods;
/* The same node, by the name that it has if there are no aggregates. */
extern const CustomScanMethods distinct_node_methods;

#endif
