/* AvqSort: a sort, the top rows of an order, or DISTINCT ON. Its columns are its outer plan's. */
#ifndef AVQ_EXECUTOR_SORT_NODE_H
#define AVQ_EXECUTOR_SORT_NODE_H

#include "nodes/extensible.h"

/* The items of its custom_private. Its custom_exprs are empty, or a LIMIT and an OFFSET. */
enum {
  SORT_KEYS,           /* packed OrderKeys */
  SORT_DISTINCT_COUNT, /* so many of the first are those of DISTINCT ON */
  SORT_CAN_HASH,
};

extern const CustomScanMethods sort_node_methods;

#endif
