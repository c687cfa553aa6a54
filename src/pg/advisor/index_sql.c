#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/dependency.h"
#include "catalog/index.h"
#include "catalog/pg_am_d.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_inherits.h"
#include "commands/comment.h"
#include "commands/defrem.h"
#include "commands/extension.h"
#include "commands/tablespace.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/advisor/index_sql.h"
#include "pg/compat/catalog.h"
#include "pg/index/index_catalog.h"
#include "pg/index/index_method.h"
#include "pg/index/index_options.h"
#include "pg/index/operator_class.h"
#include "pg/index/own_order.h"

enum { DEFAULT_TARGET = -1 };

char* qualified_name_of(Oid relation) {
  const char* name = get_rel_name(relation);

  if (name == NULL)
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE), errmsg("a partition has been dropped"));
  return quote_qualified_identifier(get_namespace_name(get_rel_namespace(relation)), name);
}

static char* collation_name(Oid collation) {
  HeapTuple row = SearchSysCache1(COLLOID, ObjectIdGetDatum(collation));

  if (!HeapTupleIsValid(row)) elog(ERROR, "collation %u has gone", collation);

  Form_pg_collation form = (Form_pg_collation)GETSTRUCT(row);
  char* name =
      quote_qualified_identifier(get_namespace_name(form->collnamespace), NameStr(form->collname));
  ReleaseSysCache(row);
  return name;
}

bool index_sql_has_expressions(Relation index) {
  return !heap_attisnull(index->rd_indextuple, Anum_pg_index_indexprs, NULL) ||
         !heap_attisnull(index->rd_indextuple, Anum_pg_index_indpred, NULL);
}

static char* column_sql(Relation index, int column) {
  return TextDatumGetCString(DirectFunctionCall3(pg_get_indexdef_ext,
                                                 ObjectIdGetDatum(RelationGetRelid(index)),
                                                 Int32GetDatum(column + 1), BoolGetDatum(false)));
}

static void append_key(StringInfo sql, Relation index, int column) {
  IndexKey key = index_key(index, column);
  Oid collation = index->rd_indcollation[column];
  bool descends = (index->rd_indoption[column] & INDOPTION_DESC) != 0;
  bool nulls_first = (index->rd_indoption[column] & INDOPTION_NULLS_FIRST) != 0;

  appendStringInfo(sql, "%s%s", column > 0 ? ", " : "", column_sql(index, column));
  if (OidIsValid(collation) && collation != key.collation)
    appendStringInfo(sql, " COLLATE %s", collation_name(collation));
  if (key.operator_class != GetDefaultOpClass(key.type, BTREE_AM_OID))
    appendStringInfo(sql, " %s", operator_class_name(operator_class_copy_of(key.operator_class)));
  if (descends) appendStringInfoString(sql, " DESC");
  if (nulls_first != descends)
    appendStringInfoString(sql, nulls_first ? " NULLS FIRST" : " NULLS LAST");
}

static void append_columns(StringInfo sql, Relation index) {
  int key_count = IndexRelationGetNumberOfKeyAttributes(index);

  appendStringInfoChar(sql, '(');
  for (int column = 0; column < key_count; column++) append_key(sql, index, column);
  for (int column = key_count; column < IndexRelationGetNumberOfAttributes(index); column++)
    appendStringInfo(sql, "%s%s", column == key_count ? ") INCLUDE (" : ", ",
                     column_sql(index, column));
  appendStringInfoChar(sql, ')');
}

/* The statement may be its connection's first use of the extension, which then cannot see it. */
static List* classes_to_record(Relation index) {
  Oid method = get_index_am_oid(INDEX_METHOD_NAME, false);
  List* classes = NIL;

  for (int column = 0; column < IndexRelationGetNumberOfKeyAttributes(index); column++) {
    IndexKey key = index_key(index, column);

    key.operator_class = operator_class_copy_of(key.operator_class);
    bool looks_borrowed =
        key.operator_class == GetDefaultOpClass(key.type, method) && own_order_differs(&key);
    classes = lappend_oid(classes, looks_borrowed ? key.operator_class : InvalidOid);
  }
  return classes;
}

static void append_options(StringInfo sql, Relation index) {
  List* options = index_stored_options(RelationGetRelid(index));
  DefElem* named = named_classes_option(classes_to_record(index));
  ListCell* cell;

  if (named != NULL) options = lappend(options, named);
  foreach (cell, options) {
    DefElem* option = lfirst(cell);

    appendStringInfo(sql, "%s%s = %s", foreach_current_index(cell) == 0 ? " WITH (" : ", ",
                     quote_identifier(option->defname), quote_literal_cstr(defGetString(option)));
  }
  if (options != NIL) appendStringInfoChar(sql, ')');
}

static void append_tablespace(StringInfo sql, Relation index) {
  Oid tablespace = index->rd_rel->reltablespace;

  /* A partitioned index may not name the database's own. */
  if (!OidIsValid(tablespace) && index->rd_rel->relkind == RELKIND_PARTITIONED_INDEX) return;
  if (!OidIsValid(tablespace)) tablespace = MyDatabaseTableSpace;
  appendStringInfo(sql, " TABLESPACE %s", quote_identifier(get_tablespace_name(tablespace)));
}

static void append_predicate(StringInfo sql, Relation index) {
  bool is_null;
  Datum stored = SysCacheGetAttr(INDEXRELID, index->rd_indextuple, Anum_pg_index_indpred, &is_null);

  if (is_null) return;

  Datum predicate =
      DirectFunctionCall2(pg_get_expr, stored, ObjectIdGetDatum(index->rd_index->indrelid));
  appendStringInfo(sql, " WHERE %s", TextDatumGetCString(predicate));
}

bool index_sql_adopts(Oid index) {
  ListCell* cell;

  if (get_rel_relkind(index) != RELKIND_PARTITIONED_INDEX) return false;
  foreach (cell, find_inheritance_children(IndexGetRelation(index, false), NoLock))
    if (get_rel_relkind(lfirst_oid(cell)) == RELKIND_FOREIGN_TABLE) return true;
  return false;
}

static bool attaches_partitions(Relation index) {
  return index->rd_rel->relkind == RELKIND_PARTITIONED_INDEX &&
         !index_sql_adopts(RelationGetRelid(index));
}

char* index_sql_create(Relation index) {
  StringInfoData sql;

  Assert(index->rd_rel->relam == BTREE_AM_OID && !index->rd_index->indisunique);
  initStringInfo(&sql);
  appendStringInfo(&sql, "CREATE INDEX %s ON %s%s USING " INDEX_METHOD_NAME " ",
                   quote_identifier(RelationGetRelationName(index)),
                   attaches_partitions(index) ? "ONLY " : "",
                   qualified_name_of(index->rd_index->indrelid));
  append_columns(&sql, index);
  if (index->rd_index->indnullsnotdistinct) appendStringInfoString(&sql, " NULLS NOT DISTINCT");
  append_options(&sql, index);
  append_tablespace(&sql, index);
  append_predicate(&sql, index);
  return sql.data;
}

/* A partition that is newer than the statement would be left without its index. */
static char* completeness_check(const char* name) {
  return psprintf(
      "IF NOT (SELECT indisvalid FROM pg_catalog.pg_index "
      "WHERE indexrelid OPERATOR(pg_catalog.=) %s::pg_catalog.regclass) THEN "
      "RAISE object_not_in_prerequisite_state "
      "USING MESSAGE = 'the table has new partitions, so ask for advice again'; END IF",
      quote_literal_cstr(name));
}

List* index_sql_attachments(Relation index) {
  const char* name = qualified_name_of(RelationGetRelid(index));
  List* statements = NIL;
  ListCell* cell;

  if (!attaches_partitions(index)) return NIL;
  foreach (cell, find_inheritance_children(RelationGetRelid(index), NoLock)) {
    statements = lappend(statements, psprintf("ALTER INDEX %s ATTACH PARTITION %s", name,
                                              qualified_name_of(lfirst_oid(cell))));
  }
  return lappend(statements, completeness_check(name));
}

static int target_of(Relation index, int column) {
  return column_statistics_target(RelationGetRelid(index), (AttrNumber)(column + 1));
}

static bool is_expression(Relation index, int column) {
  return index->rd_index->indkey.values[column] == 0;
}

bool index_sql_has_targets(Relation index) {
  for (int column = 0; column < IndexRelationGetNumberOfKeyAttributes(index); column++)
    if (is_expression(index, column) && target_of(index, column) != DEFAULT_TARGET) return true;
  return false;
}

static List* add_statistics(List* statements, Relation index, bool resets_targets) {
  Oid id = RelationGetRelid(index);

  for (int column = 0; column < IndexRelationGetNumberOfKeyAttributes(index); column++) {
    if (!is_expression(index, column)) continue;
    if (resets_targets || target_of(index, column) != DEFAULT_TARGET) {
      statements = lappend(statements,
                           psprintf("ALTER INDEX %s ALTER COLUMN %d SET STATISTICS %d",
                                    qualified_name_of(id), column + 1, target_of(index, column)));
    }
  }
  return statements;
}

/* An expression's statistics belong to the index, and autovacuum will not miss them. */
List* index_sql_add_analysis(List* statements, Relation index) {
  for (int column = 0; column < IndexRelationGetNumberOfKeyAttributes(index); column++) {
    if (SearchSysCacheExists3(STATRELATTINH, ObjectIdGetDatum(RelationGetRelid(index)),
                              Int16GetDatum(column + 1), BoolGetDatum(false)))
      return lappend(statements,
                     psprintf("ANALYZE %s", qualified_name_of(index->rd_index->indrelid)));
  }
  return statements;
}

List* index_sql_add_properties(List* statements, Relation index, bool resets_targets) {
  Oid id = RelationGetRelid(index);
  const char* name = qualified_name_of(id);
  const char* comment = GetComment(id, RelationRelationId, 0);
  ListCell* cell;

  if (index->rd_index->indisclustered) {
    statements = lappend(statements, psprintf("ALTER TABLE %s CLUSTER ON %s",
                                              qualified_name_of(index->rd_index->indrelid),
                                              quote_identifier(RelationGetRelationName(index))));
  }
  if (comment != NULL) {
    statements = lappend(statements,
                         psprintf("COMMENT ON INDEX %s IS %s", name, quote_literal_cstr(comment)));
  }
  foreach (cell, getAutoExtensionsOfObject(RelationRelationId, id)) {
    statements =
        lappend(statements, psprintf("ALTER INDEX %s DEPENDS ON EXTENSION %s", name,
                                     quote_identifier(get_extension_name(lfirst_oid(cell)))));
  }
  return add_statistics(statements, index, resets_targets);
}
