#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "utils/rel.h"

#include "pg/compat/prefetch_guard.h"

#if PG_VERSION_NUM >= 180000

void prefetch_guard_apply(QueryDesc* query, bool (*has_logical_pages)(Relation)) {}

#else

typedef struct Guard {
  bool (*applies_to)(Relation);
} Guard;

static bool guard_node(PlanState* node, void* guard);

static void guard_plan(PlanState* top, const EState* state, void* guard) {
  ListCell* cell;

  guard_node(top, guard);
  foreach (cell, state->es_subplanstates) guard_node(lfirst(cell), guard);
}

static void guard_recheck(const EPQState* recheck, void* guard) {
  if (recheck->recheckestate != NULL)
    guard_plan(recheck->recheckplanstate, recheck->recheckestate, guard);
}

static bool guard_node(PlanState* node, void* guard) {
  if (node == NULL) return false;
  if (IsA(node, BitmapHeapScanState) &&
      ((Guard*)guard)->applies_to(((ScanState*)node)->ss_currentRelation))
    ((BitmapHeapScanState*)node)->prefetch_maximum = 0;
  if (IsA(node, ModifyTableState)) guard_recheck(&((ModifyTableState*)node)->mt_epqstate, guard);
  if (IsA(node, LockRowsState)) guard_recheck(&((LockRowsState*)node)->lr_epqstate, guard);
  return planstate_tree_walker(node, guard_node, guard);
}

void prefetch_guard_apply(QueryDesc* query, bool (*has_logical_pages)(Relation)) {
  guard_plan(query->planstate, query->estate, &(Guard){has_logical_pages});
}

#endif
