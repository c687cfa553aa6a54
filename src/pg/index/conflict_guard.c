#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_am_d.h"
#include "commands/defrem.h"
#include "executor/executor.h"
#include "parser/parsetree.h"
#include "tcop/pquery.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/index/conflict_guard.h"
#include "pg/index/index_handler.h"

static ExecutorStart_hook_type next_hook = NULL;
static bool hook_has_run = false;

/* Without opening it, which would call the handler that may be calling us. */
static bool is_unique_avq_index(Oid index) {
  HeapTuple row = SearchSysCache1(INDEXRELID, ObjectIdGetDatum(index));

  if (!HeapTupleIsValid(row)) return false;

  bool is_unique = ((Form_pg_index)GETSTRUCT(row))->indisunique;
  ReleaseSysCache(row);
  if (!is_unique || !HeapTupleIsValid(row = SearchSysCache1(RELOID, ObjectIdGetDatum(index))))
    return false;

  Oid method = ((Form_pg_class)GETSTRUCT(row))->relam;
  ReleaseSysCache(row);
  return method != BTREE_AM_OID && method == get_index_am_oid(INDEX_METHOD_NAME, true);
}

static void check_plan(const PlannedStmt* statement, const Plan* plan) {
  const ModifyTable* insert = (const ModifyTable*)plan;
  ListCell* cell;

  if (plan == NULL || !IsA(plan, ModifyTable) || insert->onConflictAction == ONCONFLICT_NONE)
    return;

  Relation table =
      table_open(rt_fetch(linitial_int(insert->resultRelations), statement->rtable)->relid, NoLock);
  foreach (cell, RelationGetIndexList(table)) {
    if (!is_unique_avq_index(lfirst_oid(cell))) continue;
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("ON CONFLICT cannot be used on a table with a unique avq_btree index"),
            errdetail("Table \"%s\" has the index \"%s\".", RelationGetRelationName(table),
                      get_rel_name(lfirst_oid(cell))),
            errhint("Use MERGE, or make the unique index a B-tree."));
  }
  table_close(table, NoLock);
}

static void check_statement(const PlannedStmt* statement) {
  ListCell* cell;

  check_plan(statement, statement->planTree);
  foreach (cell, statement->subplans) check_plan(statement, lfirst(cell));
}

static void on_executor_start(QueryDesc* query, int flags) {
  hook_has_run = true;
  check_statement(query->plannedstmt);
  (next_hook != NULL ? next_hook : standard_ExecutorStart)(query, flags);
}

void conflict_guard_install_hook(void) {
  next_hook = ExecutorStart_hook;
  ExecutorStart_hook = on_executor_start;
}

void conflict_guard_check_loading_statement(void) {
  ListCell* cell;

  if (hook_has_run || ActivePortal == NULL) return;
  hook_has_run = true;
  foreach (cell, ActivePortal->stmts) check_statement(lfirst_node(PlannedStmt, cell));
}
