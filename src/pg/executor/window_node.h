/*
 * AvqWindow: the functions of one window, on sorted rows. Its columns are the first of its outer
 * plan's, and then the functions. Their arguments are among those columns.
 */
#ifndef AVQ_EXECUTOR_WINDOW_NODE_H
#define AVQ_EXECUTOR_WINDOW_NODE_H

#include "nodes/extensible.h"

/* The items of its custom_private. */
enum {
  WINDOW_KEPT_COUNT,
  WINDOW_PARTITION_KEYS, /* packed OrderKeys */
  WINDOW_ORDER_KEYS,
  WINDOW_EDGES,      /* two bigint constants for each, its AvqEdgeKind and its offset */
  WINDOW_FRAME_TEXT, /* for EXPLAIN; empty if no function uses the frame */
  WINDOW_CALLS,
};

/* The items of each call, which is a list of integers. */
enum {
  CALL_FUNCTION,
  CALL_KIND, /* this and the next three are as in AvqWindowFunction */
  CALL_ARGUMENT,
  CALL_FALLBACK,
  CALL_NUMBER,
  CALL_SORT_OPERATOR,
  CALL_COLLATION,
};

extern const CustomScanMethods window_node_methods;

#endif
