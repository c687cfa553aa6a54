#include "postgres.h"

#include "optimizer/paths.h"
#include "optimizer/plancat.h"
#include "optimizer/planner.h"

#include "pg/executor/aggregate_node.h"
#include "pg/executor/join_node.h"
#include "pg/executor/scan_node.h"
#include "pg/executor/sort_node.h"
#include "pg/executor/window_node.h"
#include "pg/planner/aggregate_path.h"
#include "pg/planner/distinct_path.h"
#include "pg/planner/hooks.h"
#include "pg/planner/hypothesis.h"
#include "pg/planner/index_cost.h"
#include "pg/planner/join_path.h"
#include "pg/planner/scan_path.h"
#include "pg/planner/sort_path.h"
#include "pg/planner/window_path.h"

static get_relation_info_hook_type next_info_hook = NULL;
static set_rel_pathlist_hook_type next_table_hook = NULL;
static set_join_pathlist_hook_type next_join_hook = NULL;
static create_upper_paths_hook_type next_upper_hook = NULL;

static void on_table_info(PlannerInfo* root, Oid table, bool is_parent, RelOptInfo* rel) {
  index_describe_to_planner(rel);
  if (next_info_hook != NULL) next_info_hook(root, table, is_parent, rel);
}

static void on_table_paths(PlannerInfo* root, RelOptInfo* rel, Index index, RangeTblEntry* entry) {
  scan_paths_add(root, rel);
  distinct_paths_add(root, rel);
  hypothesis_note_scans(root, rel);
  if (next_table_hook != NULL) next_table_hook(root, rel, index, entry);
}

static void on_join_paths(PlannerInfo* root, RelOptInfo* joined, RelOptInfo* outer,
                          RelOptInfo* inner, JoinType type, JoinPathExtraData* details) {
  join_paths_add(root, joined, outer, inner, type, details);
  if (next_join_hook != NULL) next_join_hook(root, joined, outer, inner, type, details);
}

static void on_upper_paths(PlannerInfo* root, UpperRelationKind stage, RelOptInfo* input,
                           RelOptInfo* output, void* details) {
  if (stage == UPPERREL_GROUP_AGG) aggregate_paths_add(root, input, output, details);
  if (stage == UPPERREL_DISTINCT) select_distinct_paths_add(root, input, output);
  if (stage == UPPERREL_DISTINCT) distinct_on_paths_add(root, input, output);
  if (stage == UPPERREL_WINDOW) window_paths_add(root, input, output);
  if (stage == UPPERREL_ORDERED) sort_paths_add(root, input, output);
  if (next_upper_hook != NULL) next_upper_hook(root, stage, input, output, details);
}

void planner_install_hooks(void) {
  RegisterCustomScanMethods(&scan_node_methods);
  RegisterCustomScanMethods(&aggregate_node_methods);
  RegisterCustomScanMethods(&distinct_node_methods);
  RegisterCustomScanMethods(&join_node_methods);
  RegisterCustomScanMethods(&sort_node_methods);
  RegisterCustomScanMethods(&window_node_methods);
  next_join_hook = set_join_pathlist_hook;
  set_join_pathlist_hook = on_join_paths;
  next_info_hook = get_relation_info_hook;
  get_relation_info_hook = on_table_info;
  next_table_hook = set_rel_pathlist_hook;
  set_rel_pathlist_hook = on_table_paths;
  next_upper_hook = create_upper_paths_hook;
  create_upper_paths_hook = on_upper_paths;
}
