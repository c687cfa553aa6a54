#include "postgres.h"

#include "access/heapam.h"
#include "access/xact.h"
#include "catalog/objectaccess.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "postmaster/autovacuum.h"
#include "postmaster/bgworker.h"
#include "storage/ipc.h"
#include "storage/lmgr.h"
#include "tcop/tcopprot.h"
#include "utils/fmgroids.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "pg/compat/shared_stats.h"
#include "pg/storage/packing_debt.h"
#include "pg/table/table_method.h"
#include "pg/vacuum/audit.h"

/* A reset of one table's statistics leaves no trace, so audits also recur. */
enum { NAPTIMES_BETWEEN_AUDITS = 10, MS_BETWEEN_LOOKS = 1000 };

static object_access_hook_type next_hook = NULL;
static bool saw_reset = false;

/* Returns the tables' OIDs, in the caller's memory. */
static List* find_tables(void) {
  MemoryContext caller = CurrentMemoryContext;
  List* tables = NIL;
  HeapTuple row;

  StartTransactionCommand();
  PushActiveSnapshot(GetTransactionSnapshot());
  MemoryContextSwitchTo(caller);

  Relation catalog = table_open(RelationRelationId, AccessShareLock);
  TableScanDesc scan = table_beginscan_catalog(catalog, 0, NULL);

  while ((row = heap_getnext(scan, ForwardScanDirection)) != NULL) {
    Form_pg_class table = (Form_pg_class)GETSTRUCT(row);

    if (RELKIND_HAS_STORAGE(table->relkind) && table->relpersistence != RELPERSISTENCE_TEMP &&
        table->relam >= FirstNormalObjectId && is_avq_method(table->relam))
      tables = lappend_oid(tables, table->oid);
  }
  table_endscan(scan);
  table_close(catalog, AccessShareLock);
  PopActiveSnapshot();
  CommitTransactionCommand();
  return tables;
}

static void audit_table(Oid table) {
  StartTransactionCommand();
  PushActiveSnapshot(GetTransactionSnapshot());

  Relation rel =
      ConditionalLockRelationOid(table, AccessShareLock) ? try_relation_open(table, NoLock) : NULL;

  if (rel != NULL && is_avq_table(rel) && packing_debt_is_possible(rel)) {
    double debt = packing_debt_of_table(rel, Max(rel->rd_rel->reltuples, 0));

    shared_stats_raise_dead_rows(table, (int64)debt);
  }
  if (rel != NULL) relation_close(rel, NoLock);
  PopActiveSnapshot();
  CommitTransactionCommand();
}

/* A damaged table must not keep the others from their turn. */
static void audit_table_or_log(Oid table) {
  PG_TRY();
  { audit_table(table); }
  PG_CATCH();
  {
    HOLD_INTERRUPTS();
    EmitErrorReport();
    AbortOutOfAnyTransaction();
    FlushErrorState();
    RESUME_INTERRUPTS();
  }
  PG_END_TRY();
}

void avq_audit_main(Datum database) {
  ListCell* cell;

  pqsignal(SIGTERM, die);
  BackgroundWorkerUnblockSignals();
  BackgroundWorkerInitializeConnectionByOid(DatumGetObjectId(database), InvalidOid,
                                            BGWORKER_BYPASS_ALLOWCONN);
  MemoryContextSwitchTo(TopMemoryContext);

  List* tables = find_tables();
  foreach (cell, tables) {
    CHECK_FOR_INTERRUPTS();
    audit_table_or_log(lfirst_oid(cell));
  }
}

static bool start_worker(void) {
  BackgroundWorker worker = {
      .bgw_name = "avq audit",
      .bgw_type = "avq audit",
      .bgw_flags = BGWORKER_SHMEM_ACCESS | BGWORKER_BACKEND_DATABASE_CONNECTION,
      .bgw_start_time = BgWorkerStart_RecoveryFinished,
      .bgw_restart_time = BGW_NEVER_RESTART,
      .bgw_library_name = "$libdir/avq_am",
      .bgw_function_name = "avq_audit_main",
      .bgw_main_arg = ObjectIdGetDatum(MyDatabaseId)};

  return RegisterDynamicBackgroundWorker(&worker, NULL);
}

static bool can_start_worker(void) {
  return IsUnderPostmaster && IsNormalProcessingMode() && OidIsValid(MyDatabaseId) &&
         !IsBinaryUpgrade && !proc_exit_inprogress && !RecoveryInProgress();
}

static void on_transaction_event(XactEvent event, void* argument) {
  static TimestampTz next_look = 0;
  TimestampTz now = GetCurrentTransactionStartTimestamp();

  if (event != XACT_EVENT_PRE_COMMIT) return;
  if (!saw_reset && (now < next_look || !AutoVacuumingActive())) return;
  if (!can_start_worker()) return;

  TimestampTz due_up_to =
      saw_reset ? DT_NOEND
                : now - (int64)autovacuum_naptime * NAPTIMES_BETWEEN_AUDITS * USECS_PER_SEC;

  saw_reset = false;
  next_look = TimestampTzPlusMilliseconds(now, MS_BETWEEN_LOOKS);
  /* Without a free worker, the audit stays due. */
  if (shared_stats_stamp(now, due_up_to) && !start_worker()) shared_stats_stamp(0, DT_NOEND);
}

static void on_object_access(ObjectAccessType access, Oid catalog, Oid object, int column,
                             void* argument) {
  if (next_hook != NULL) next_hook(access, catalog, object, column, argument);
  if (access == OAT_FUNCTION_EXECUTE &&
      (object == F_PG_STAT_RESET || object == F_PG_STAT_RESET_SINGLE_TABLE_COUNTERS))
    saw_reset = true;
}

void audit_install_hooks(void) {
  next_hook = object_access_hook;
  object_access_hook = on_object_access;
  RegisterXactCallback(on_transaction_event, NULL);
}
