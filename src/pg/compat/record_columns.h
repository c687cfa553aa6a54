/*
 * EXPLAIN finds the field names of a subquery's anonymous record by way of the subquery's plan.
 * From a custom_scan_tlist it cannot reach that plan, and makes up names or fails an assertion. So
 * a custom node must not have such a column.
 */
#ifndef AVQ_COMPAT_RECORD_COLUMNS_H
#define AVQ_COMPAT_RECORD_COLUMNS_H

#include "nodes/nodes.h"

/* Takes an expression or a list. */
bool has_record_column(Node* expr);

#endif
