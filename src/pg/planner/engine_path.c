#include "postgres.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"

#include "pg/compat/ordering.h"
#include "pg/compat/planner.h"
#include "pg/compat/record_columns.h"
#include "pg/planner/chunk_path.h"
#include "pg/planner/engine_path.h"
#include "pg/settings.h"

/* Setting up an operator and its vectors, as a multiple of avq.fetch_cost. */
enum { START_FETCHES = 20 };
/*
 * The planner takes costs within 1% as equal. Where few rows are expected, that would let the
 * server's nodes win, which are far slower if the estimate is too low.
 */
#define CHUNK_PREFERENCE 0.98

/* As its outer plan, the child is the server's to explain, shut down and tell of parameters. */
Plan* engine_path_plan(PlannerInfo* root, RelOptInfo* rel, CustomPath* path, List* target_list,
                       List* clauses, List* children) {
  CustomScan* plan = makeNode(CustomScan);

  plan->scan.plan.targetlist = target_list;
  outerPlan(plan) = linitial(children);
  ((const EnginePathMethods*)path->methods)->plan(root, path, plan);
  return &plan->scan.plan;
}

bool is_engine_path(const Path* path) {
  return IsA(path, CustomPath) &&
         ((const CustomPath*)path)->methods->PlanCustomPath == engine_path_plan;
}

/* Rechecking a concurrently updated row would need a plan of the server's own. */
bool engine_may_read(PlannerInfo* root, RelOptInfo* input) {
  return settings.enable_scan && root->rowMarks == NIL && rel_reads_packed_rows(root, input) &&
         !has_record_column((Node*)list_make2(root->processed_tlist, root->parse->havingQual));
}

CustomPath* engine_path_create(PlannerInfo* root, RelOptInfo* rel, PathTarget* target, Path* input,
                               double rows, Cost work, const EnginePathMethods* methods) {
  CustomPath* path = makeNode(CustomPath);
  Cost reading = chunk_path_gives_chunks(input)
                     ? CHUNK_PREFERENCE * chunk_path_cost(root, input)
                     : chunk_path_cost(root, input) + START_FETCHES * settings.fetch_cost;
  Cost startup = reading + work + target->cost.startup;
  Cost per_row =
      cpu_tuple_cost + list_length(target->exprs) * settings.decode_cost + target->cost.per_tuple;

  Assert(input->param_info == NULL && methods->base.PlanCustomPath == engine_path_plan);
  path->path = (Path){.type = T_CustomPath,
                      .pathtype = T_CustomScan,
                      .parent = rel,
                      .pathtarget = target,
                      .parallel_safe = rel->consider_parallel && input->parallel_safe,
                      .parallel_workers = input->parallel_workers,
                      .rows = clamp_row_est(rows),
                      .startup_cost = startup,
                      .total_cost = startup + clamp_row_est(rows) * per_row};
  path_add_disabled_of(&path->path, input);
  path->custom_paths = list_make1(input);
  path->methods = &methods->base;
  return path;
}

static bool is_same_output(const Node* expr, const Node* output) {
  if (nodeTag(expr) != nodeTag(output)) return false;
  /* From version 16 on, these may differ in the joins that can make them NULL. */
  if (IsA(expr, Var))
    return ((const Var*)expr)->varno == ((const Var*)output)->varno &&
           ((const Var*)expr)->varattno == ((const Var*)output)->varattno;
  if (IsA(expr, PlaceHolderVar))
    return ((const PlaceHolderVar*)expr)->phid == ((const PlaceHolderVar*)output)->phid;
  return !IsA(expr, Const) && equal(expr, output);
}

static Node* outputs_named(Node* expr, List* outputs) {
  ListCell* cell;

  if (expr == NULL) return NULL;
  foreach (cell, outputs) {
    if (is_same_output(expr, (Node*)lfirst_node(TargetEntry, cell)->expr))
      return (Node*)makeVarFromTargetEntry(OUTER_VAR, lfirst(cell));
  }
  if (IsA(expr, Var) || IsA(expr, PlaceHolderVar))
    elog(ERROR, "a plan lacks a column that its parent needs");
  return expression_tree_mutator(expr, outputs_named, outputs);
}

Node* over_outer_plan(Node* expr, const Plan* outer) {
  Node* named = outputs_named(expr, outer->targetlist);

  fix_opfuncids(named);
  return named;
}

List* scan_list_of(List* expressions) { return scan_list_with_windows(expressions); }
