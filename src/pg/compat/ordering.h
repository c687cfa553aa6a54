/* Differences between the servers' sort keys and windows, and a workaround for EXPLAIN. */
#ifndef AVQ_COMPAT_ORDERING_H
#define AVQ_COMPAT_ORDERING_H

#include "nodes/pathnodes.h"

/* The operator that sorts values of the type as the key says. */
Oid pathkey_sort_operator(const PathKey* key, Oid type);

/* The conditions on its functions that a query above has left to the window. */
List* window_run_conditions(const WindowAggPath* path);

/* For a copy of a path that has been given another input. */
void path_set_disabled_as(Path* path, const Path* input);

/*
 * A custom_scan_tlist for expressions that may have window functions. From version 18 on, EXPLAIN
 * fails on one anywhere but in a WindowAgg. So each such column shows a plain call, and its true
 * expression follows at the end of the list, with the same column number, where the planner finds
 * it when it resolves references.
 */
List* scan_list_with_windows(List* expressions);

#endif
