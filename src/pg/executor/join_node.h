/*
 * AvqJoin: joins its first child, an AvqScan, with each of the others in turn.
 *
 * Its custom_scan_tlist has a place for every attribute of the scanned table, and then the columns
 * of the other children. Its custom_exprs have a step's lists for each of those, and custom_private
 * has their join types.
 */
#ifndef AVQ_JOIN_NODE_H
#define AVQ_JOIN_NODE_H

#include "nodes/extensible.h"

extern const CustomScanMethods join_node_methods;

/* What the dimensions' tables may take together. Their probed keys may take as much again. */
Size join_node_memory(void);

#endif
