/*
 * AvqScan: reads the needed columns of an avq table, and filters on codes.
 *
 * The first of its custom_exprs lists the conditions that are decided on codes, before the plan's
 * own qual; the first SCAN_VECTOR_CONDITIONS of them are safe to decide a vector at a time. The
 * second lists a TopFilter's expressions, if it has one.
 */
#ifndef AVQ_SCAN_NODE_H
#define AVQ_SCAN_NODE_H

#include "pg/executor/batch_node.h"

/* The items of its custom_private, which are integers. */
enum { SCAN_VECTOR_CONDITIONS, SCAN_NEEDS_TIDS, SCAN_BACKWARD, SCAN_CASTS_MAY_SKIP };

extern const CustomScanMethods scan_node_methods;

/*
 * Before its first batch, tells whether it has any row, and tests no row beyond the first that
 * passes. The batches then start with that row's.
 */
bool scan_node_has_rows(BatchNode* scan);
/* After its last batch, has it give the same rows again, even in a parallel plan. */
void scan_node_repeat(BatchNode* scan);

#endif
