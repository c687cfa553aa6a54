#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "utils/rel.h"

#include "pg/compat/prefetch_guard.h"

static bool guard_node(PlanState* node, void* method);

static void guard_plan(PlanState* top, const EState* state, void* method) {
  ListCell* cell;

  guard_node(top, method);
  foreach (cell, state->es_subplanstates) guard_node(lfirst(cell), method);
}

static void guard_recheck(const EPQState* recheck, void* method) {
  if (recheck->recheckestate != NULL)
    guard_plan(recheck->recheckplanstate, recheck->recheckestate, method);
}

static bool guard_node(PlanState* node, void* method) {
  if (node == NULL) return false;
  if (IsA(node, BitmapHeapScanState) &&
      ((ScanState*)node)->ss_currentRelation->rd_tableam == method)
    ((BitmapHeapScanState*)node)->prefetch_maximum = 0;
  if (IsA(node, ModifyTableState)) guard_recheck(&((ModifyTableState*)node)->mt_epqstate, method);
  if (IsA(node, LockRowsState)) guard_recheck(&((LockRowsState*)node)->lr_epqstate, method);
  return planstate_tree_walker(node, guard_node, method);
}

void prefetch_guard_apply(QueryDesc* query, const TableAmRoutine* method) {
  guard_plan(query->planstate, query->estate, (void*)method);
}
