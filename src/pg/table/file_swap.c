#include "postgres.h"

#include "access/genam.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/indexing.h"
#include "catalog/pg_am.h"
#include "storage/sinval.h"
#include "storage/smgr.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "pg/storage/meta.h"
#include "pg/table/file_swap.h"
#include "pg/table/table_method.h"

/* Their empty files are the same. */
static bool is_heap_or_avq(Oid method) {
  return method == HEAP_TABLE_AM_OID || is_avq_method(method);
}

/* pg_repack names its copy repack.table_OID. Returns InvalidOid for any other relation. */
static Oid method_of_original(Relation copy) {
  const char* schema = get_namespace_name(RelationGetNamespace(copy));
  Oid original;
  char rest;

  if (schema == NULL || strcmp(schema, "repack") != 0 ||
      sscanf(RelationGetRelationName(copy), "table_%u%c", &original, &rest) != 1)
    return InvalidOid;

  HeapTuple row = SearchSysCache1(RELOID, ObjectIdGetDatum(original));
  if (!HeapTupleIsValid(row)) return InvalidOid;

  Oid method = ((Form_pg_class)GETSTRUCT(row))->relam;
  ReleaseSysCache(row);
  return method;
}

static void set_method_of_new_table(Oid table, Oid method) {
  ObjectAddress dependent = {RelationRelationId, table, 0};
  ObjectAddress referenced = {AccessMethodRelationId, method, 0};

  CommandCounterIncrement();

  Relation catalog = table_open(RelationRelationId, RowExclusiveLock);
  HeapTuple row = SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(table));

  if (!HeapTupleIsValid(row)) elog(ERROR, "new table %u is not in the catalog", table);
  ((Form_pg_class)GETSTRUCT(row))->relam = method;
  CatalogTupleUpdate(catalog, &row->t_self, row);
  table_close(catalog, RowExclusiveLock);
  deleteDependencyRecordsForClass(RelationRelationId, table, AccessMethodRelationId,
                                  DEPENDENCY_NORMAL);
  recordDependencyOn(&dependent, &referenced, DEPENDENCY_NORMAL);
  CommandCounterIncrement();
}

/* Not before the table is created, since creating it may be what loads this library. */
void file_swap_prepare_copy(Oid copy) {
  Relation rel = RelationIdGetRelation(copy);

  if (rel == NULL) return;

  Oid given = rel->rd_rel->relam;
  Oid wanted = rel->rd_rel->relkind == RELKIND_RELATION ? method_of_original(rel) : InvalidOid;

  RelationClose(rel);
  if (wanted != given && is_heap_or_avq(wanted) && is_heap_or_avq(given))
    set_method_of_new_table(copy, wanted);
}

static bool was_replaced_here(HeapTupleHeader row) {
  return !(row->t_infomask & HEAP_XMAX_INVALID) && !HEAP_XMAX_IS_LOCKED_ONLY(row->t_infomask) &&
         TransactionIdIsCurrentTransactionId(HeapTupleHeaderGetUpdateXid(row));
}

/* Whether the versions of a table's catalog row that this transaction met differ in either. */
static bool changed_file_or_method(Relation catalog, Oid table) {
  FormData_pg_class first = {0};
  bool changed = false;
  ScanKeyData key;
  HeapTuple row;

  ScanKeyInit(&key, Anum_pg_class_oid, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(table));

  SysScanDesc scan = systable_beginscan(catalog, ClassOidIndexId, true, SnapshotAny, 1, &key);
  while (!changed && HeapTupleIsValid(row = systable_getnext(scan))) {
    Form_pg_class version = (Form_pg_class)GETSTRUCT(row);

    if (version->relkind != RELKIND_RELATION && version->relkind != RELKIND_MATVIEW) break;
    if (!was_replaced_here(row->t_data) &&
        !TransactionIdIsCurrentTransactionId(HeapTupleHeaderGetRawXmin(row->t_data)))
      continue;
    if (!OidIsValid(first.oid)) memcpy(&first, version, CLASS_TUPLE_SIZE);
    changed = version->relfilenode != first.relfilenode || version->relam != first.relam;
  }
  systable_endscan(scan);
  return changed;
}

static void check_file(Oid table) {
  Relation rel = try_table_open(table, AccessShareLock);

  if (rel == NULL) return;

  FileOwner owner =
      smgrexists(RelationGetSmgr(rel), MAIN_FORKNUM) ? meta_file_owner(rel) : FILE_OF_ANY_METHOD;
  if (owner != FILE_OF_ANY_METHOD && (owner == FILE_OF_AVQ) != is_avq_table(rel)) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("table \"%s\" cannot be given a file of another access method",
                   RelationGetRelationName(rel)),
            errhint("Create the copy with the table's own access method, or use ALTER TABLE ... "
                    "SET ACCESS METHOD."),
            errtable(rel));
  }
  table_close(rel, AccessShareLock);
}

/* Any change to a table's catalog row has queued an invalidation for it. */
static List* invalidated_relations(void) {
  SharedInvalidationMessage* messages;
  bool init_file_changed;
  int count = xactGetCommittedInvalidationMessages(&messages, &init_file_changed);
  List* relations = NIL;

  for (int i = 0; i < count; i++) {
    if (messages[i].id == SHAREDINVALRELCACHE_ID && messages[i].rc.relId >= FirstNormalObjectId)
      relations = lappend_oid(relations, messages[i].rc.relId);
  }
  list_sort(relations, list_oid_cmp);
  list_deduplicate_oid(relations);
  return relations;
}

static void on_transaction_event(XactEvent event, void* argument) {
  if (event != XACT_EVENT_PRE_COMMIT && event != XACT_EVENT_PRE_PREPARE) return;
  if (!TransactionIdIsValid(GetTopTransactionIdIfAny()) || IsInParallelMode()) return;

  List* relations = invalidated_relations();
  ListCell* cell;

  if (relations == NIL) return;
  CommandCounterIncrement();

  Relation catalog = table_open(RelationRelationId, AccessShareLock);
  foreach (cell, relations)
    if (changed_file_or_method(catalog, lfirst_oid(cell))) check_file(lfirst_oid(cell));
  table_close(catalog, AccessShareLock);
}

void file_swap_register_callback(void) { RegisterXactCallback(on_transaction_event, NULL); }
