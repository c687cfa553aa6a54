#include "postgres.h"

#include "access/heapam.h"
#include "catalog/pg_am_d.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/advisor/subject.h"
#include "pg/compat/server.h"
#include "pg/table/table_method.h"

static bool is_table(Relation rel) {
  char kind = rel->rd_rel->relkind;

  return kind == RELKIND_RELATION || kind == RELKIND_MATVIEW || kind == RELKIND_PARTITIONED_TABLE;
}

Relation subject_open(FunctionCallInfo fcinfo, SubjectKinds kinds) {
  if (PG_ARGISNULL(0))
    ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("rel must not be NULL"));

  Relation rel = inspect_lock(PG_GETARG_OID(0));
  if (is_table(rel) || (kinds == TABLES_AND_BTREES && rel->rd_rel->relam == BTREE_AM_OID))
    return rel;
  ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
          kinds == TABLES_ONLY
              ? errmsg("\"%s\" is not a table or a materialized view", RelationGetRelationName(rel))
              : errmsg("\"%s\" is not a table, a materialized view or a B-tree index",
                       RelationGetRelationName(rel)));
}

Relation subject_open_part(Oid part) {
  Relation rel = inspect_try_lock(part);

  if (rel == NULL) return NULL;
  inspect_prepare(rel);
  if (rel->rd_tableam != NULL && rel->rd_tableam != GetHeapamTableAmRoutine() &&
      !is_avq_table(rel)) {
    ereport(
        ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
        errmsg("table \"%s\" is neither a heap nor an avq table", RelationGetRelationName(rel)));
  }
  return rel;
}

pg_prng_state subject_random(FunctionCallInfo fcinfo, int seed_argument) {
  pg_prng_state random;

  pg_prng_seed(&random, PG_ARGISNULL(seed_argument) ? pg_prng_uint64(&pg_global_prng_state)
                                                    : (uint64)PG_GETARG_INT64(seed_argument));
  return random;
}

static AttrNumber column_number(Relation rel, const char* name) {
  AttrNumber number = get_attnum(RelationGetRelid(rel), name);

  if (number > 0) return number;
  ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
          errmsg("table \"%s\" has no column \"%s\"", RelationGetRelationName(rel), name));
}

static List* named_columns(Relation rel, ArrayType* names) {
  ArrayIterator iterator = array_create_iterator(names, 0, NULL);
  List* numbers = NIL;
  Datum name;
  bool is_null;

  while (array_iterate(iterator, &name, &is_null)) {
    if (is_null)
      ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("a column's name is NULL"));

    AttrNumber number = column_number(rel, TextDatumGetCString(name));
    if (column_is_virtual(TupleDescAttr(RelationGetDescr(rel), number - 1))) {
      ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
              errmsg("column \"%s\" is virtual, so it is neither stored nor indexed",
                     TextDatumGetCString(name)));
    }
    numbers = list_append_unique_int(numbers, number);
  }
  if (numbers == NIL)
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("the list of columns is empty"));
  return numbers;
}

static TupleDesc describe_columns(Relation rel, List* numbers) {
  TupleDesc columns = CreateTemplateTupleDesc(list_length(numbers));
  ListCell* cell;

  foreach (cell, numbers) {
    TupleDescCopyEntry(columns, (AttrNumber)(foreach_current_index(cell) + 1),
                       RelationGetDescr(rel), (AttrNumber)lfirst_int(cell));
  }
  return columns;
}

TupleDesc subject_all_columns(Relation rel) {
  TupleDesc all = RelationGetDescr(rel);
  List* numbers = NIL;

  for (int i = 0; i < all->natts; i++)
    if (!TupleDescAttr(all, i)->attisdropped) numbers = lappend_int(numbers, i + 1);
  return describe_columns(rel, numbers);
}

TupleDesc subject_columns(Relation rel, FunctionCallInfo fcinfo, int argument) {
  if (PG_ARGISNULL(argument)) return subject_all_columns(rel);
  return describe_columns(rel, named_columns(rel, PG_GETARG_ARRAYTYPE_P(argument)));
}

AttrNumber* subject_column_numbers(Relation part, TupleDesc columns) {
  AttrNumber* numbers = palloc(columns->natts * sizeof(AttrNumber));

  for (int i = 0; i < columns->natts; i++)
    numbers[i] = column_number(part, NameStr(TupleDescAttr(columns, i)->attname));
  return numbers;
}
