/* Offers the planner a way to drop repeated rows while they are still codes. */
#ifndef AVQ_DISTINCT_PATH_H
#define AVQ_DISTINCT_PATH_H

#include "nodes/pathnodes.h"

/*
 * If the query's result would be the same without the avq table's repeated rows, adds AvqDistinct
 * paths, which leave out most of them. The server's own nodes remove the rest.
 */
void distinct_paths_add(PlannerInfo* root, RelOptInfo* rel);

#endif
