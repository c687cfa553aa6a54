#include "postgres.h"

#include "access/relation.h"
#include "access/xlog.h"
#include "catalog/index.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_inherits.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"

#include "pg/index/index_method.h"
#include "pg/inspect/inspect.h"
#include "pg/storage/assert_locks.h"
#include "pg/table/bulk.h"
#include "pg/table/table_method.h"

static bool hides_rows(Oid table) {
  return check_enable_rls(table, InvalidOid, true) == RLS_ENABLED;
}

bool inspect_is_allowed(Oid table) {
  return pg_class_aclcheck(table, GetUserId(), ACL_SELECT) == ACLCHECK_OK && !hides_rows(table);
}

static void check_access(Oid table) {
  AclResult access = pg_class_aclcheck(table, GetUserId(), ACL_SELECT);

  if (access != ACLCHECK_OK)
    aclcheck_error(access, get_relkind_objtype(get_rel_relkind(table)), get_rel_name(table));
  if (hides_rows(table)) {
    ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
            errmsg("row security hides rows of table \"%s\" from you", get_rel_name(table)));
  }
}

Relation inspect_try_lock(Oid relation) {
  Oid indexed_table = IndexGetRelation(relation, true);

  Assert(no_page_is_locked());
  /* Everyone locks a table before its indexes. */
  if (OidIsValid(indexed_table)) LockRelationOid(indexed_table, AccessShareLock);

  Relation rel = try_relation_open(relation, AccessShareLock);
  if (rel == NULL && OidIsValid(indexed_table)) UnlockRelationOid(indexed_table, AccessShareLock);
  Assert(rel == NULL || rel->rd_index == NULL || rel->rd_index->indrelid == indexed_table);
  return rel;
}

Relation inspect_lock(Oid relation) {
  Relation rel = inspect_try_lock(relation);

  if (rel == NULL)
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE), errmsg("no table has the OID %u", relation));
  check_access(inspect_table_of(rel));
  return rel;
}

void inspect_unlock(Relation rel) {
  Oid indexed_table = rel->rd_index != NULL ? rel->rd_index->indrelid : InvalidOid;

  relation_close(rel, AccessShareLock);
  if (OidIsValid(indexed_table)) UnlockRelationOid(indexed_table, AccessShareLock);
}

static bool is_wanted(Relation rel, Inspected wanted) {
  return is_avq_table(rel) || (wanted == AVQ_TABLES_OR_INDEXES && is_avq_index(rel));
}

Relation inspect_lock_avq(Oid relation, Inspected wanted) {
  Relation rel = inspect_lock(relation);

  if (rel->rd_rel->relkind == RELKIND_PARTITIONED_TABLE || is_wanted(rel, wanted)) return rel;
  ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
          wanted == AVQ_TABLES ? errmsg("\"%s\" is not an avq table", RelationGetRelationName(rel))
                               : errmsg("\"%s\" is not an avq table or an avq_btree index",
                                        RelationGetRelationName(rel)));
}

List* inspect_family(Relation rel) {
  Assert(CheckRelationLockedByMe(rel, AccessShareLock, true));
  /* Locking here would take a partition's index before its table. */
  return RELKIND_HAS_PARTITIONS(rel->rd_rel->relkind)
             ? find_all_inheritors(RelationGetRelid(rel), NoLock, NULL)
             : list_make1_oid(RelationGetRelid(rel));
}

List* inspect_parts(Relation rel) {
  List* parts = NIL;
  ListCell* cell;

  foreach (cell, inspect_family(rel)) {
    char kind = get_rel_relkind(lfirst_oid(cell));

    if (RELKIND_HAS_STORAGE(kind)) parts = lappend_oid(parts, lfirst_oid(cell));
  }
  return parts;
}

void inspect_avq_parts(Relation rel, PartVisitor visit, void* context) {
  ListCell* cell;

  foreach (cell, inspect_parts(rel)) {
    Relation part = inspect_try_lock(lfirst_oid(cell));

    if (part == NULL) continue;
    if (is_wanted(part, AVQ_TABLES_OR_INDEXES)) {
      inspect_prepare(part);

      Caller caller = inspect_become_owner(part);
      visit(part, context);
      Assert(no_page_is_locked());
      inspect_become_caller(&caller);
    }
    inspect_unlock(part);
  }
}

Caller inspect_become_owner(Relation rel) {
  Caller caller;

  GetUserIdAndSecContext(&caller.user, &caller.security_context);
  SetUserIdAndSecContext(rel->rd_rel->relowner,
                         caller.security_context | SECURITY_RESTRICTED_OPERATION);
  caller.settings_level = NewGUCNestLevel();
  return caller;
}

void inspect_become_caller(const Caller* caller) {
  Assert(InSecurityRestrictedOperation());
  AtEOXact_GUC(false, caller->settings_level);
  SetUserIdAndSecContext(caller->user, caller->security_context);
}

void inspect_prepare(Relation rel) {
  Assert(CheckRelationLockedByMe(rel, AccessShareLock, true));
  if (RELATION_IS_OTHER_TEMP(rel) || (!RelationIsPermanent(rel) && RecoveryInProgress())) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("the rows of \"%s\" are not available to this connection",
                   RelationGetRelationName(rel)));
  }
  if (rel->rd_index != NULL && !rel->rd_index->indisready) {
    ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
            errmsg("index \"%s\" has not been built", RelationGetRelationName(rel)));
  }
  bulk_flush_for_reader(rel, NULL);
}

void inspect_report(ReturnSetInfo* result, Relation rel, BlockNumber page, const char* problem) {
  Datum values[] = {ObjectIdGetDatum(RelationGetRelid(rel)), Int64GetDatum(page),
                    CStringGetTextDatum(problem)};
  bool nulls[lengthof(values)] = {false};

  tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}

Datum inspect_result_row(FunctionCallInfo fcinfo, Datum* values, bool* nulls) {
  TupleDesc desc;

  get_call_result_type(fcinfo, NULL, &desc);
  return HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(desc), values, nulls));
}
