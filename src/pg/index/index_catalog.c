#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/reloptions.h"
#include "access/table.h"
#include "catalog/dependency.h"
#include "catalog/pg_depend.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/index/index_catalog.h"

static Datum definition_field(Relation index, AttrNumber field) {
  bool is_null;
  Datum value = SysCacheGetAttr(INDEXRELID, index->rd_indextuple, field, &is_null);

  Assert(!is_null);
  return value;
}

/* RelationGetIndexExpressions would fold constants, and so call the owner's functions. */
static Node* expression_of(Relation index, int column) {
  List* expressions =
      stringToNode(TextDatumGetCString(definition_field(index, Anum_pg_index_indexprs)));
  int before = 0;

  for (int i = 0; i < column; i++) before += index->rd_index->indkey.values[i] == 0;
  return list_nth(expressions, before);
}

IndexKey index_key(Relation index, int column) {
  Assert(column < IndexRelationGetNumberOfKeyAttributes(index));

  const oidvector* classes =
      (const oidvector*)DatumGetPointer(definition_field(index, Anum_pg_index_indclass));
  AttrNumber number = index->rd_index->indkey.values[column];
  IndexKey key = {.operator_class = classes->values[column]};
  int32 modifier;

  if (number != 0) {
    get_atttypetypmodcoll(index->rd_index->indrelid, number, &key.type, &modifier, &key.collation);
  } else {
    Node* expression = expression_of(index, column);

    key.type = exprType(expression);
    key.collation = exprCollation(expression);
  }
  return key;
}

bool index_has_same_columns(Relation left, Relation right) {
  int count = left->rd_index->indnatts;

  return count == right->rd_index->indnatts &&
         memcmp(left->rd_index->indkey.values, right->rd_index->indkey.values,
                count * sizeof(int16)) == 0;
}

List* index_stored_options(Oid index) {
  HeapTuple row = SearchSysCache1(RELOID, ObjectIdGetDatum(index));
  bool is_null;

  if (!HeapTupleIsValid(row)) elog(ERROR, "index %u has gone", index);

  Datum stored = SysCacheGetAttr(RELOID, row, Anum_pg_class_reloptions, &is_null);
  List* options = is_null ? NIL : untransformRelOptions(stored);
  ReleaseSysCache(row);
  return options;
}

/* Copies of the pg_depend rows that have the index on one side. */
static List* dependencies(Oid index, Oid lookup, AttrNumber class_field, AttrNumber object_field) {
  Relation catalog = table_open(DependRelationId, AccessShareLock);
  ScanKeyData keys[2];
  List* rows = NIL;
  HeapTuple row;

  ScanKeyInit(&keys[0], class_field, BTEqualStrategyNumber, F_OIDEQ,
              ObjectIdGetDatum(RelationRelationId));
  ScanKeyInit(&keys[1], object_field, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(index));

  SysScanDesc scan = systable_beginscan(catalog, lookup, true, NULL, lengthof(keys), keys);
  while (HeapTupleIsValid(row = systable_getnext(scan))) {
    HeapTuple copy = heap_copytuple(row);

    rows = lappend(rows, GETSTRUCT(copy));
  }
  systable_endscan(scan);
  table_close(catalog, AccessShareLock);
  return rows;
}

bool index_has_dependents(Oid index) {
  ListCell* cell;

  foreach (cell, dependencies(index, DependReferenceIndexId, Anum_pg_depend_refclassid,
                              Anum_pg_depend_refobjid)) {
    if (((Form_pg_depend)lfirst(cell))->deptype == DEPENDENCY_NORMAL) return true;
  }
  return false;
}

static Oid method_of(Oid relation) {
  HeapTuple row = SearchSysCache1(RELOID, ObjectIdGetDatum(relation));

  if (!HeapTupleIsValid(row)) return InvalidOid;

  Oid method = ((Form_pg_class)GETSTRUCT(row))->relam;
  ReleaseSysCache(row);
  return method;
}

List* indexes_of(Oid table, Oid method) {
  Relation rel = table_open(table, NoLock);
  List* indexes = NIL;
  ListCell* cell;

  foreach (cell, RelationGetIndexList(rel))
    if (method_of(lfirst_oid(cell)) == method) indexes = lappend_oid(indexes, lfirst_oid(cell));
  table_close(rel, NoLock);
  return indexes;
}
