/*
 * AvqAggregate: groups the rows of its outer plan, and gives out the finished groups. In a parallel
 * plan, each process gives out some of them.
 *
 * Its custom_private is an Aggregation over the outer plan. Its custom_scan_tlist has the same keys
 * and calls, as the query has them.
 */
#ifndef AVQ_EXECUTOR_AGGREGATE_NODE_H
#define AVQ_EXECUTOR_AGGREGATE_NODE_H

#include "nodes/extensible.h"

extern const CustomScanMethods aggregate_node_methods;
/* The same node, by the name that it has if it only removes repeats. */
extern const CustomScanMethods distinct_node_methods;

#endif
