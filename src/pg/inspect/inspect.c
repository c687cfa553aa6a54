#include "postgres.h"

#include "access/relation.h"
#include "access/xlog.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_inherits.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/rls.h"

#include "pg/inspect/inspect.h"
#include "pg/table/bulk.h"
#include "pg/table/handler.h"

static void check_access(Relation rel) {
  AclResult access = pg_class_aclcheck(RelationGetRelid(rel), GetUserId(), ACL_SELECT);

  if (access != ACLCHECK_OK)
    aclcheck_error(access, get_relkind_objtype(rel->rd_rel->relkind), RelationGetRelationName(rel));
  if (check_enable_rls(RelationGetRelid(rel), InvalidOid, true) == RLS_ENABLED) {
    ereport(
        ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
        errmsg("row security hides rows of table \"%s\" from you", RelationGetRelationName(rel)));
  }
}

static List* avq_partitions_of(Oid table) {
  List* partitions = NIL;
  ListCell* cell;

  foreach (cell, find_all_inheritors(table, AccessShareLock, NULL)) {
    Relation rel = relation_open(lfirst_oid(cell), NoLock);

    if (is_avq_table(rel)) partitions = lappend_oid(partitions, lfirst_oid(cell));
    relation_close(rel, NoLock);
  }
  return partitions;
}

List* inspect_lock_tables(Oid table) {
  Relation rel = try_relation_open(table, AccessShareLock);

  if (rel == NULL)
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE), errmsg("no table has the OID %u", table));
  check_access(rel);

  bool partitioned = rel->rd_rel->relkind == RELKIND_PARTITIONED_TABLE;
  List* tables = partitioned ? avq_partitions_of(table) : list_make1_oid(table);
  if (!partitioned && !is_avq_table(rel)) {
    ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
            errmsg("\"%s\" is not an avq table", RelationGetRelationName(rel)));
  }
  relation_close(rel, NoLock);
  return tables;
}

Relation inspect_open(Oid table) {
  Relation rel = relation_open(table, NoLock);

  if (RELATION_IS_OTHER_TEMP(rel) || (!RelationIsPermanent(rel) && RecoveryInProgress())) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("the rows of table \"%s\" are not available to this connection",
                   RelationGetRelationName(rel)));
  }
  bulk_flush_for_reader(rel, NULL);
  return rel;
}
