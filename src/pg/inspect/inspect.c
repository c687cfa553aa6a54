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
#include "utils/lsyscache.h"
#include "utils/rls.h"

#include "pg/index/index_handler.h"
#include "pg/inspect/inspect.h"
#include "pg/table/bulk.h"
#include "pg/table/handler.h"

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

  /* Everyone locks a table before its indexes. */
  if (OidIsValid(indexed_table)) LockRelationOid(indexed_table, AccessShareLock);
  return try_relation_open(relation, AccessShareLock);
}

Relation inspect_lock(Oid relation) {
  Relation rel = inspect_try_lock(relation);

  if (rel == NULL)
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE), errmsg("no table has the OID %u", relation));
  check_access(rel->rd_index != NULL ? rel->rd_index->indrelid : relation);
  return rel;
}

static bool is_wanted(Relation rel, Inspected wanted) {
  return is_avq_table(rel) || (wanted == AVQ_TABLES_OR_INDEXES && is_avq_index(rel));
}

List* inspect_lock_parts(Oid relation, Inspected wanted) {
  Relation rel = inspect_lock(relation);
  bool partitioned = RELKIND_HAS_PARTITIONS(rel->rd_rel->relkind);
  List* parts = NIL;
  ListCell* cell;

  if (rel->rd_rel->relkind != RELKIND_PARTITIONED_TABLE && !is_wanted(rel, wanted)) {
    ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
            wanted == AVQ_TABLES
                ? errmsg("\"%s\" is not an avq table", RelationGetRelationName(rel))
                : errmsg("\"%s\" is not an avq table or an avq_btree index",
                         RelationGetRelationName(rel)));
  }
  relation_close(rel, NoLock);
  if (!partitioned) return list_make1_oid(relation);

  foreach (cell, find_all_inheritors(relation, AccessShareLock, NULL)) {
    rel = relation_open(lfirst_oid(cell), NoLock);
    if (RELKIND_HAS_STORAGE(rel->rd_rel->relkind) && is_wanted(rel, wanted))
      parts = lappend_oid(parts, lfirst_oid(cell));
    relation_close(rel, NoLock);
  }
  return parts;
}

void inspect_prepare(Relation rel) {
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

Relation inspect_open(Oid relation) {
  Relation rel = relation_open(relation, NoLock);

  inspect_prepare(rel);
  return rel;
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
