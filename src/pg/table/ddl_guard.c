#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/reloptions.h"
#include "access/table.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_class.h"
#include "catalog/pg_trigger.h"
#include "miscadmin.h"
#include "utils/fmgroids.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "pg/table/bulk.h"
#include "pg/table/ddl_guard.h"
#include "pg/table/file_swap.h"
#include "pg/table/table_method.h"
#include "pg/table/upgrade.h"

static object_access_hook_type next_hook = NULL;

static bool is_avq_catalog_table(HeapTuple row, TupleDesc desc) {
  Form_pg_class table = (Form_pg_class)GETSTRUCT(row);

  if (table->relkind != RELKIND_RELATION && table->relkind != RELKIND_MATVIEW) return false;

  StdRdOptions* options = (StdRdOptions*)extractRelOptions(row, desc, NULL);
  return options != NULL && options->user_catalog_table && is_avq_method(table->relam);
}

/* The command has not made its catalog changes visible to the caches yet. */
static void check_table(Oid table) {
  Relation catalog = table_open(RelationRelationId, AccessShareLock);
  ScanKeyData key;

  ScanKeyInit(&key, Anum_pg_class_oid, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(table));
  SysScanDesc scan = systable_beginscan(catalog, ClassOidIndexId, true, SnapshotSelf, 1, &key);
  HeapTuple row = systable_getnext(scan);

  if (HeapTupleIsValid(row) && is_avq_catalog_table(row, RelationGetDescr(catalog))) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("an avq table cannot be a user_catalog_table"),
            errhint("Keep this table as a heap."));
  }
  systable_endscan(scan);
  table_close(catalog, AccessShareLock);
}

static void on_object_access(ObjectAccessType access, Oid catalog, Oid object, int column,
                             void* argument) {
  if (next_hook != NULL) next_hook(access, catalog, object, column, argument);
  if (catalog == TriggerRelationId) bulk_note_trigger_change();
  if (access == OAT_POST_CREATE && catalog == RelationRelationId && column == 0)
    file_swap_prepare_copy(object);
  if ((access == OAT_POST_CREATE || access == OAT_POST_ALTER) && catalog == RelationRelationId &&
      column == 0)
    check_table(object);
  if (access == OAT_DROP && catalog == RelationRelationId && column > 0 && IsBinaryUpgrade)
    upgrade_restore_dropped_column(object, (AttrNumber)column);
}

void ddl_guard_install_hook(void) {
  next_hook = object_access_hook;
  object_access_hook = on_object_access;
}
