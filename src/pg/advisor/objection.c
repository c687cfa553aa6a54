#include "postgres.h"

#include "access/genam.h"
#include "access/xlog.h"
#include "catalog/partition.h"
#include "catalog/pg_am_d.h"
#include "commands/defrem.h"
#include "commands/tablecmds.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/fmgrprotos.h"
#include "utils/regproc.h"

#include "pg/advisor/index_sql.h"
#include "pg/advisor/objection.h"
#include "pg/advisor/path_dependence.h"
#include "pg/index/index_catalog.h"
#include "pg/index/index_method.h"
#include "pg/index/operator_class.h"
#include "pg/inspect/inspect.h"

enum { MIN_BYTES = 1024 * 1024, MAX_CHANGES_PER_ROW = 2 };

#define MAX_FRACTION 0.75

const char* objection_to_examining(Relation rel, int64 bytes) {
  Oid table = inspect_table_of(rel);

  if (pg_class_aclcheck(table, GetUserId(), ACL_SELECT) != ACLCHECK_OK)
    return "not examined: you may not read it";
  if (!inspect_is_allowed(table)) return "not examined: row security hides rows from you";
  if (bytes < MIN_BYTES) return "too small to matter";
  if (!RelationIsPermanent(rel) && RecoveryInProgress())
    return "not examined: a standby has no unlogged rows";
  if (rel->rd_index != NULL && !rel->rd_index->indisvalid)
    return "not examined: the index is invalid";
  if (rel->rd_rel->relam != HEAP_TABLE_AM_OID && rel->rd_rel->relam != BTREE_AM_OID)
    return "it has been converted meanwhile";
  return NULL;
}

/* Nothing records the search path that the index's entries were computed with. */
static const char* objection_to_rebuilding(List* indexes) {
  ListCell* cell;

  foreach (cell, indexes) {
    Oid function = path_dependent_function(lfirst_oid(cell));

    if (!OidIsValid(function)) continue;
    return psprintf(
        "index %s could be rebuilt wrongly; first run ALTER FUNCTION %s SET search_path "
        "with the schemas that the function needs",
        qualified_name_of(lfirst_oid(cell)), format_procedure_qualified(function));
  }
  return NULL;
}

static const char* objection_to_table(Relation table) {
  /* ALTER TABLE would raise the same error, if a stored column has the table's row type. */
  find_composite_type_dependencies(table->rd_rel->reltype, table, NULL);
  if (indexes_of(RelationGetRelid(table), BRIN_AM_OID) != NIL)
    return "has a BRIN index, which avq tables do not support";
  if (RelationIsUsedAsCatalogTable(table))
    return "is a user_catalog_table, which an avq table cannot be";
  return objection_to_rebuilding(RelationGetIndexList(table));
}

static bool has_all_classes(Relation index) {
  for (int column = 0; column < IndexRelationGetNumberOfKeyAttributes(index); column++)
    if (!OidIsValid(operator_class_copy_of(index_key(index, column).operator_class))) return false;
  return true;
}

static bool has_btree_options(Relation index) {
  ListCell* cell;

  foreach (cell, index_stored_options(RelationGetRelid(index)))
    if (strcmp(lfirst_node(DefElem, cell)->defname, "fillfactor") != 0) return true;
  return false;
}

/* Whether its new parent could adopt another index. A B-tree may have been converted by then. */
static bool has_rival(Relation index) {
  Oid table = index->rd_index->indrelid;
  ListCell* cell;

  if (!index->rd_rel->relispartition ||
      !index_sql_adopts(get_partition_parent(RelationGetRelid(index), true)))
    return false;
  foreach (cell, list_concat(indexes_of(table, BTREE_AM_OID),
                             indexes_of(table, get_index_am_oid(INDEX_METHOD_NAME, false)))) {
    Relation other = inspect_try_lock(lfirst_oid(cell));

    if (other == NULL) continue;

    bool is_twin = !other->rd_rel->relispartition && index_has_same_columns(index, other);
    inspect_unlock(other);
    if (is_twin) return true;
  }
  return false;
}

static const char* objection_to_index(Relation index) {
  if (index->rd_index->indisunique || index->rd_index->indisexclusion)
    return "unique or part of a constraint, where the server may insist on a B-tree";
  if (!has_all_classes(index)) return "avq_btree lacks one of its operator classes";
  if (has_btree_options(index)) return "has an option that only a B-tree takes";
  if (index_has_dependents(RelationGetRelid(index))) return "other objects depend on it";
  if (has_rival(index))
    return "the table has a foreign partition, and a partition has its own index on the same "
           "columns";
  return objection_to_rebuilding(list_make1_oid(RelationGetRelid(index)));
}

const char* objection_to_definition(Relation rel) {
  const char* objection = NULL;
  ListCell* cell;

  if (rel->rd_index == NULL) return objection_to_table(rel);
  foreach (cell, inspect_family(rel)) {
    Relation member = objection == NULL ? inspect_try_lock(lfirst_oid(cell)) : NULL;

    if (member == NULL) continue;
    objection = objection_to_index(member);
    inspect_unlock(member);
  }
  return objection;
}

static int64 figure(PGFunction function, Oid relation) {
  return DatumGetInt64(DirectFunctionCall1(function, ObjectIdGetDatum(relation)));
}

static bool is_heavily_updated(Oid table) {
  int64 changes =
      figure(pg_stat_get_tuples_updated, table) + figure(pg_stat_get_tuples_deleted, table);
  int64 live = figure(pg_stat_get_live_tuples, table);
  int64 inserted = figure(pg_stat_get_tuples_inserted, table);

  return changes > MAX_CHANGES_PER_ROW * Max(live, inserted);
}

const char* objection_to_gain(Relation rel, int64 bytes, const SizeEstimate* size) {
  if (size->sampled_rows == 0 || size->plain < 1) return "no live rows were found in it";
  if (size->coded > MAX_FRACTION * size->plain) {
    return size->kept_toast > size->coded / 2 ? "mostly values that stay in TOAST"
                                              : "hardly compressible";
  }
  if (size->coded >= (double)bytes) return "converting would not make it smaller";
  if (rel->rd_index == NULL && is_heavily_updated(RelationGetRelid(rel)))
    return "heavily updated, so its pages would seldom stay packed";
  return NULL;
}
