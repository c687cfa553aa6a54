/* What the paths and plans of all engine nodes share. */
#ifndef AVQ_PLANNER_ENGINE_PATH_H
#define AVQ_PLANNER_ENGINE_PATH_H

#include "nodes/extensible.h"
#include "nodes/pathnodes.h"

/* Every engine path's methods are the first member of one of these, with engine_path_plan in them.
 */
typedef struct EnginePathMethods {
  CustomPathMethods base;
  /* Sets the plan's methods, custom_scan_tlist, qual and private data. Its outer plan is set. */
  void (*plan)(PlannerInfo* root, const CustomPath* path, CustomScan* plan);
} EnginePathMethods;

Plan* engine_path_plan(PlannerInfo* root, RelOptInfo* rel, CustomPath* path, List* target_list,
                       List* clauses, List* children);
bool is_engine_path(const Path* path);

/* Whether the query may have engine nodes above this relation. */
bool engine_may_read(PlannerInfo* root, RelOptInfo* input);

/*
 * A path that reads all its input as chunks, and does `work` before it gives out its rows. It is
 * partial if its input is.
 */
CustomPath* engine_path_create(PlannerInfo* root, RelOptInfo* rel, PathTarget* target, Path* input,
                               double rows, Cost work, const EnginePathMethods* methods);

/* Names the outputs of the outer plan in the expression, or list, as OUTER_VARs. */
Node* over_outer_plan(Node* expr, const Plan* outer);
/* A target list of copies of these expressions. */
List* scan_list_of(List* expressions);

#endif
