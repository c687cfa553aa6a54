#ifndef AVQ_SCAN_PATH_H
#define AVQ_SCAN_PATH_H

#include "pg/planner/cost.h"

/* Whether an AvqScan can read this avq table for the query. */
bool scan_path_is_possible(PlannerInfo* root, RelOptInfo* rel);

/* With workers, a partial path. */
Path* scan_path_create(PlannerInfo* root, RelOptInfo* rel, PathTarget* target, const ScanCost* cost,
                       int workers);
int scan_path_workers(RelOptInfo* rel);

/* Whether the expressions read the system column, or with 0, any but ctid and tableoid. */
bool reads_system_column(Node* expressions, RelOptInfo* rel, AttrNumber column);

/* Corrects the costs of an avq table's paths, and adds AvqScan. */
void scan_paths_add(PlannerInfo* root, RelOptInfo* rel);

#endif
