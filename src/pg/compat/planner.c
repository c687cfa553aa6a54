#include "postgres.h"

#include "access/sysattr.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/appendinfo.h"
#include "optimizer/cost.h"
#include "utils/selfuncs.h"

#include "pg/compat/planner.h"

void path_disable(Path* path) {
#if PG_VERSION_NUM >= 180000
  path->disabled_nodes++;
#else
  path->startup_cost += disable_cost;
  path->total_cost += disable_cost;
#endif
}

void path_add_disabled_of(Path* path, const Path* child) {
#if PG_VERSION_NUM >= 180000
  path->disabled_nodes += child->disabled_nodes;
#endif
}

int path_disabled_count(const Path* path) {
#if PG_VERSION_NUM >= 180000
  return path->disabled_nodes;
#else
  return 0;
#endif
}

void planner_decline_all_columns(RelOptInfo* table) {
  Relids* needed = &table->attr_needed[TableOidAttributeNumber - table->min_attr];

  Assert(table->rtekind == RTE_RELATION);
  if (*needed == NULL) *needed = bms_make_singleton((int)table->relid);
}

List* planner_group_keys(PlannerInfo* root) {
#if PG_VERSION_NUM >= 160000
  return root->processed_groupClause;
#else
  return root->parse->groupClause;
#endif
}

const Aggref* planner_aggregate_call(const AggInfo* info) {
#if PG_VERSION_NUM >= 160000
  return linitial_node(Aggref, info->aggrefs);
#else
  return info->representative_aggref;
#endif
}

Node* planner_translate_for_member(PlannerInfo* root, Node* expression, RelOptInfo* member) {
#if PG_VERSION_NUM >= 160000
  return adjust_appendrel_attrs_multilevel(root, expression, member, member->top_parent);
#else
  return adjust_appendrel_attrs_multilevel(root, expression, member->relids,
                                           member->top_parent_relids);
#endif
}

double planner_array_length(PlannerInfo* root, Node* array) {
#if PG_VERSION_NUM >= 170000
  return estimate_array_length(root, array);
#else
  return estimate_array_length(array);
#endif
}

#if PG_VERSION_NUM >= 160000
static bool mark_vars(Node* node, List* models) {
  ListCell* cell;

  if (node == NULL) return false;
  if (!IsA(node, Var)) return expression_tree_walker(node, mark_vars, models);

  Var* var = (Var*)node;
  foreach (cell, models) {
    const Var* model = lfirst_node(Var, cell);

    if (model->varno != var->varno || model->varattno != var->varattno) continue;
    var->varnullingrels = model->varnullingrels;
    break;
  }
  return false;
}
#endif

Node* vars_marked_as(Node* expression, List* models) {
  Node* copy = copyObject(expression);

#if PG_VERSION_NUM >= 160000
  mark_vars(copy, models);
#endif
  return copy;
}

void* join_note_get(const RelOptInfo* joined, const char* tag) {
  void* note = joined->reloptkind == RELOPT_JOINREL && joined->fdwroutine == NULL
                   ? joined->fdw_private
                   : NULL;

  return note != NULL && *(const char**)note == tag ? note : NULL;
}

void join_note_set(RelOptInfo* joined, const char* tag, void* note) {
  Assert(*(const char**)note == tag);
  if (joined->fdw_private == NULL || join_note_get(joined, tag) != NULL) joined->fdw_private = note;
}
