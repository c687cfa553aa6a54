#include "postgres.h"

#include "access/xact.h"
#include "executor/executor.h"
#include "tcop/pquery.h"
#include "tcop/utility.h"

#include "pg/compat/btree_only.h"
#include "pg/compat/executor.h"
#include "pg/compat/prefetch_guard.h"
#include "pg/table/bulk.h"
#include "pg/table/statement.h"
#include "pg/table/table_method.h"
#include "pg/table/wanted_columns.h"

static ExecutorStart_hook_type next_start = NULL;
static ExecutorRun_hook_type next_run = NULL;
static ExecutorFinish_hook_type next_finish = NULL;
static ProcessUtility_hook_type next_utility = NULL;

/* A statement that the executor is running or finishing. */
typedef struct Running {
  QueryDesc* query;
  bool is_plain_insert;
  bool has_unguarded_scan;
} Running;

/* The innermost one, if our hooks saw it start. */
static Running* running = NULL;

static bool checks_view(const ModifyTable* insert) {
  ListCell* per_table;
  ListCell* cell;

  foreach (per_table, insert->withCheckOptionLists) {
    foreach (cell, lfirst(per_table))
      if (lfirst_node(WithCheckOption, cell)->kind == WCO_VIEW_CHECK) return true;
  }
  return false;
}

static bool is_plain_insert(const PlannedStmt* statement) {
  ListCell* cell;

  if (statement->commandType != CMD_INSERT || statement->hasReturning ||
      !IsA(statement->planTree, ModifyTable))
    return false;

  /* Another writer in a WITH clause could insert, and return, rows of its own. */
  foreach (cell, statement->subplans) {
    const Plan* plan = lfirst(cell);

    if (plan != NULL && IsA(plan, ModifyTable) &&
        ((const ModifyTable*)plan)->operation != CMD_DELETE)
      return false;
  }

  const Plan* source = outerPlan(statement->planTree);
  bool one_row = IsA(source, Result) && outerPlan(source) == NULL;
  return !one_row && !checks_view((const ModifyTable*)statement->planTree);
}

/* ModifyTable calls us in its query's memory context, which tells it from any other caller. */
bool statement_is_plain_insert(void) {
  if (running != NULL)
    return running->is_plain_insert && CurrentMemoryContext == running->query->estate->es_query_cxt;

  /* Routing a row to a partition may have loaded this library in the middle of the statement. */
  return ActivePortal != NULL && list_length(ActivePortal->stmts) == 1 &&
         MemoryContextGetParent(CurrentMemoryContext) == ActivePortal->portalContext &&
         is_plain_insert(linitial_node(PlannedStmt, ActivePortal->stmts));
}

static bool may_recheck_rows(const PlannedStmt* statement) {
  return statement->commandType != CMD_SELECT || statement->rowMarks != NIL ||
         statement->hasModifyingCTE;
}

/* Rechecking a concurrently updated row starts a copy of the plan, which no hook sees. */
void statement_note_bitmap_scan(void) {
  if (running != NULL && may_recheck_rows(running->query->plannedstmt))
    running->has_unguarded_scan = true;
}

void statement_guard_bitmap_scans(void) {
  if (running == NULL || !running->has_unguarded_scan) return;
  prefetch_guard_apply(running->query, is_avq_table);
  running->has_unguarded_scan = false;
}

static void on_executor_start(QueryDesc* query, int flags) {
  btree_only_reword_errors();
  /* Workers cannot see our buffers. */
  if (query->plannedstmt->parallelModeNeeded && !(flags & EXEC_FLAG_EXPLAIN_ONLY) &&
      !IsInParallelMode())
    bulk_interrupt_loads();
  (next_start != NULL ? next_start : standard_ExecutorStart)(query, flags);
  if (query->planstate == NULL || (flags & EXEC_FLAG_EXPLAIN_ONLY)) return;
  prefetch_guard_apply(query, is_avq_table);
  wanted_columns_apply(query);
}

static void on_executor_run(EXECUTOR_RUN_PARAMETERS) {
  Running* outer = running;
  Running own = {.query = query, .is_plain_insert = is_plain_insert(query->plannedstmt)};

  running = &own;
  PG_TRY();
  {
    (next_run != NULL ? next_run : standard_ExecutorRun)(EXECUTOR_RUN_ARGUMENTS);
    /* A cursor's next fetch may be the first to use the scan. */
    statement_guard_bitmap_scans();
  }
  PG_FINALLY();
  { running = outer; }
  PG_END_TRY();
  if (own.is_plain_insert) bulk_flush_from(query->estate->es_output_cid);
}

/* This runs the rest of any WITH clause that writes. */
static void on_executor_finish(QueryDesc* query) {
  Running* outer = running;
  Running own = {.query = query};

  running = &own;
  PG_TRY();
  { (next_finish != NULL ? next_finish : standard_ExecutorFinish)(query); }
  PG_FINALLY();
  { running = outer; }
  PG_END_TRY();
}

static void on_utility(PlannedStmt* statement, const char* text, bool read_only_tree,
                       ProcessUtilityContext context, ParamListInfo params,
                       QueryEnvironment* environment, DestReceiver* destination,
                       QueryCompletion* completion) {
  btree_only_reword_errors();
  /* No buffer may outlive a change to its table. A failed transaction has dropped its own. */
  if (IsTransactionState()) bulk_interrupt_loads();

  bool is_copy = IsA(statement->utilityStmt, CopyStmt);
  (next_utility != NULL ? next_utility : standard_ProcessUtility)(
      statement, text, read_only_tree, context, params, environment, destination, completion);
  if (is_copy) bulk_flush_from(FirstCommandId);
}

void statement_install_hooks(void) {
  next_start = ExecutorStart_hook;
  ExecutorStart_hook = on_executor_start;
  next_run = ExecutorRun_hook;
  ExecutorRun_hook = on_executor_run;
  next_finish = ExecutorFinish_hook;
  ExecutorFinish_hook = on_executor_finish;
  next_utility = ProcessUtility_hook;
  ProcessUtility_hook = on_utility;
}
