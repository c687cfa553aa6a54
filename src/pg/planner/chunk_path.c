#include "postgres.h"

#include "miscadmin.h"
#include "optimizer/appendinfo.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/restrictinfo.h"
#include "optimizer/tlist.h"
#include "parser/parsetree.h"
#include "port/pg_bitutils.h"

#include "pg/compat/planner.h"
#include "pg/engine/translate.h"
#include "pg/planner/chunk_path.h"
#include "pg/planner/engine_path.h"
#include "pg/planner/join_path.h"
#include "pg/planner/scan_path.h"
#include "pg/query/expression.h"
#include "pg/settings.h"

static bool query_reads_packed_rows(PlannerInfo* root) {
  ListCell* cell;

  check_stack_depth();
  for (int i = 1; i < root->simple_rel_array_size; i++) {
    RelOptInfo* rel = root->simple_rel_array[i];

    if (rel != NULL && rel->reloptkind == RELOPT_BASEREL && rel_reads_packed_rows(root, rel))
      return true;
  }
  foreach (cell, root->cte_plan_ids) {
    if (lfirst_int(cell) > 0 &&
        query_reads_packed_rows(list_nth(root->glob->subroots, lfirst_int(cell) - 1)))
      return true;
  }
  return false;
}

static bool has_members(PlannerInfo* root, const RelOptInfo* rel) {
  return IS_SIMPLE_REL(rel) && planner_rt_fetch(rel->relid, root)->inh;
}

/* NULL unless the link leads from this relation to a member that may have rows. */
static RelOptInfo* member_by(PlannerInfo* root, const RelOptInfo* rel, const AppendRelInfo* link) {
  RelOptInfo* member =
      link->parent_relid == rel->relid ? root->simple_rel_array[link->child_relid] : NULL;

  return member != NULL && !IS_DUMMY_REL(member) ? member : NULL;
}

bool rel_reads_packed_rows(PlannerInfo* root, RelOptInfo* rel) {
  ListCell* cell;

  if (IS_DUMMY_REL(rel)) return false;
  if (!IS_SIMPLE_REL(rel)) return query_reads_packed_rows(root);
  if (rel->subroot != NULL) return query_reads_packed_rows(rel->subroot);
  if (!has_members(root, rel))
    return profile_of(root, rel) != NULL && profile_of(root, rel)->packed_share > 0;
  foreach (cell, root->append_rel_list) {
    RelOptInfo* member = member_by(root, rel, lfirst(cell));

    if (member != NULL && rel_reads_packed_rows(root, member)) return true;
  }
  return false;
}

static List* inputs_passed_on(Path* path) {
  if (IsA(path, AppendPath)) return ((AppendPath*)path)->subpaths;
  if (IsA(path, ProjectionPath)) return list_make1(((ProjectionPath*)path)->subpath);
  return IsA(path, SubqueryScanPath) ? list_make1(((SubqueryScanPath*)path)->subpath) : NIL;
}

bool chunk_path_gives_chunks(Path* path) {
  ListCell* cell;

  check_stack_depth();
  if (!IsA(path, AppendPath) && !expression_suits_engine((Node*)path->pathtarget->exprs))
    return false;
  if (is_scan_path(path) || is_join_path(path) || is_engine_path(path)) return true;
  foreach (cell, inputs_passed_on(path))
    if (chunk_path_gives_chunks(lfirst(cell))) return true;
  return false;
}

static Cost cost_of_forming_rows(PlannerInfo* root, const Path* path) {
  int columns = list_length(path->pathtarget->exprs);

  if (IsA(path, AppendPath)) return cpu_tuple_cost / 2;
  if (IsA(path, ProjectionPath)) return ((const ProjectionPath*)path)->dummypp ? 0 : cpu_tuple_cost;
  if (IsA(path, SubqueryScanPath)) return 0;
  if (is_scan_path(path))
    return cpu_tuple_cost * profile_of(root, path->parent)->packed_share +
           columns * settings.decode_cost;
  return cpu_tuple_cost + columns * settings.decode_cost;
}

/* What chunks save. Collecting rows makes it negative. */
static Cost saving_of(PlannerInfo* root, Path* path) {
  const PathTarget* target = path->pathtarget;
  List* inputs = inputs_passed_on(path);
  double input_rows = 0;
  Cost saved = 0;
  ListCell* cell;

  if (!chunk_path_gives_chunks(path)) return -path->rows * cpu_operator_cost / 2;
  foreach (cell, inputs) {
    saved += saving_of(IsA(path, SubqueryScanPath) ? path->parent->subroot : root, lfirst(cell));
    input_rows += ((Path*)lfirst(cell))->rows;
  }
  /* A parallel Append's members share their rows among other numbers of workers. */
  if (IsA(path, AppendPath))
    return saved * path->rows / Max(input_rows, 1) + path->rows * cost_of_forming_rows(root, path);
  return saved + path->rows *
                     (cost_of_forming_rows(root, path) +
                      Max(target->cost.per_tuple - translated_cost(root, (Node*)target->exprs), 0));
}

Cost chunk_path_cost(PlannerInfo* root, Path* path) {
  return Max(path->total_cost - saving_of(root, path), path->startup_cost);
}

static Path* cheaper_of(PlannerInfo* root, Path* best, Path* rival) {
  if (best == NULL || rival == NULL) return best != NULL ? best : rival;
  if (path_disabled_count(best) != path_disabled_count(rival))
    return path_disabled_count(best) < path_disabled_count(rival) ? best : rival;
  return chunk_path_cost(root, rival) < chunk_path_cost(root, best) ? rival : best;
}

static Path* with_target(PlannerInfo* root, Path* path, PathTarget* target) {
  if (path == NULL || path->pathtarget == target) return path;
  return &create_projection_path(root, path->parent, path, target)->path;
}

static PathTarget* columns_for(PlannerInfo* root, const PathTarget* target) {
  PathTarget* columns = create_empty_pathtarget();

  add_new_columns_to_pathtarget(columns, pull_var_clause((Node*)target->exprs, 0));
  return set_pathtarget_cost_width(root, columns);
}

static Path* own_scan(PlannerInfo* root, RelOptInfo* rel, PathTarget* target, bool partial) {
  const TableProfile* profile = profile_of(root, rel);
  int workers = partial ? scan_path_workers(rel) : 0;

  if (profile == NULL || !scan_path_gives_batches(root, rel, profile, target) ||
      (partial && workers == 0))
    return NULL;

  ScanCost cost = cost_of_scan(root, rel, profile, target);
  return scan_path_create(root, rel, target, &cost, workers);
}

static Path* own_join(PlannerInfo* root, RelOptInfo* joined, PathTarget* target, bool partial) {
  RelOptInfo* table = join_path_scanned_table(joined);
  int workers = table != NULL && partial ? scan_path_workers(table) : 0;

  if (table == NULL || (partial && workers == 0)) return NULL;
  return with_target(root, join_path_for_batches(root, joined, columns_for(root, target), workers),
                     target);
}

/* Of an inheritance tree, a partitioned table or a UNION ALL. */
typedef struct Members {
  List* paths;
  List* partial_paths;
  int workers;
} Members;

static bool add_members(PlannerInfo* root, RelOptInfo* rel, PathTarget* target, bool partial,
                        Members* members) {
  ListCell* cell;

  check_stack_depth();
  if (!has_members(root, rel)) {
    Path* shared = partial ? chunk_path_cheapest(root, rel, target, true) : NULL;
    Path* path = shared != NULL ? shared : chunk_path_cheapest(root, rel, target, false);
    List** list = shared != NULL ? &members->partial_paths : &members->paths;

    if (path == NULL || (partial && !path->parallel_safe)) return false;
    *list = lappend(*list, path);
    members->workers = Max(members->workers, path->parallel_workers);
    return true;
  }
  foreach (cell, root->append_rel_list) {
    AppendRelInfo* link = lfirst(cell);
    RelOptInfo* member = member_by(root, rel, link);

    if (member == NULL) continue;

    PathTarget* translated = copy_pathtarget(target);
    translated->exprs = (List*)adjust_appendrel_attrs(root, (Node*)target->exprs, 1, &link);
    if (!add_members(root, member, translated, partial, members)) return false;
  }
  return true;
}

static Path* own_append(PlannerInfo* root, RelOptInfo* rel, PathTarget* target, bool partial) {
  Members members = {0};

  if (rel->lateral_relids != NULL || !add_members(root, rel, target, partial, &members))
    return NULL;

  int count = list_length(members.paths) + list_length(members.partial_paths);
  int workers = partial && count > 0 ? Min(Max(members.workers, pg_leftmost_one_pos32(count) + 1),
                                           max_parallel_workers_per_gather)
                                     : 0;
  if (count == 0 ||
      (partial && (workers == 0 || (!enable_parallel_append && members.paths != NIL))))
    return NULL;

  AppendPath* append = create_append_path(root, rel, members.paths, members.partial_paths, NIL,
                                          NULL, workers, partial && enable_parallel_append, -1);
  append->path.pathtarget = target;
  return &append->path;
}

static Path* own_path(PlannerInfo* root, RelOptInfo* rel, PathTarget* target, bool partial) {
  if (!expression_suits_engine((Node*)target->exprs) ||
      expression_has_placeholder((Node*)target->exprs))
    return NULL;
  if (has_members(root, rel)) return own_append(root, rel, target, partial);
  return IS_SIMPLE_REL(rel) ? own_scan(root, rel, target, partial)
                            : own_join(root, rel, target, partial);
}

Path* chunk_path_cheapest(PlannerInfo* root, RelOptInfo* rel, PathTarget* target, bool partial) {
  Path* best = NULL;
  ListCell* cell;

  if (partial && !rel->consider_parallel) return NULL;
  foreach (cell, partial ? rel->partial_pathlist : rel->pathlist)
    if (((Path*)lfirst(cell))->param_info == NULL) best = cheaper_of(root, best, lfirst(cell));
  return cheaper_of(root, own_path(root, rel, target, partial), with_target(root, best, target));
}
