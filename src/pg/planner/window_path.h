/*
 * Paths for a query's windows. They follow the server's own chain of windows, with an AvqSort
 * wherever an order is needed, and an AvqWindow for each window that the engine can take.
 */
#ifndef AVQ_PLANNER_WINDOW_PATH_H
#define AVQ_PLANNER_WINDOW_PATH_H

#include "nodes/pathnodes.h"

void window_paths_add(PlannerInfo* root, RelOptInfo* input, RelOptInfo* output);

#endif
