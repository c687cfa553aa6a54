/* Offers the planner AvqScan, alone or beneath our other nodes. */
#ifndef AVQ_SCAN_PATH_H
#define AVQ_SCAN_PATH_H

#include "pg/planner/top_path.h"

/* Whether an AvqScan can give a parent batches of this avq table, to compute the target from. */
bool scan_path_gives_batches(PlannerInfo* root, RelOptInfo* rel, const TableProfile* profile,
                             PathTarget* target);
bool target_has_only_columns(const PathTarget* target);

/* With workers, a partial path. */
Path* scan_path_create(PlannerInfo* root, RelOptInfo* rel, PathTarget* target, const ScanCost* cost,
                       int workers);
int scan_path_workers(RelOptInfo* rel);
bool is_scan_path(const Path* path);

/* Has such a path drop rows, and lowers its count of them. */
void scan_path_keep_top(Path* path, const TopRows* top);

/* Corrects the costs of an avq table's paths, and adds AvqScan. */
void scan_paths_add(PlannerInfo* root, RelOptInfo* rel);

#endif
