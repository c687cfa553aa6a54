#include "postgres.h"

#include "access/htup_details.h"
#include "access/reloptions.h"
#include "access/table.h"
#include "catalog/indexing.h"
#include "nodes/makefuncs.h"
#include "storage/lmgr.h"
#include "utils/syscache.h"

#include "pg/index/index_options.h"
#include "pg/index/leaf_packer.h"

#define NAMED_CLASSES "named_classes"

typedef struct IndexOptions {
  int32 length_header;
  int fillfactor;
  int named_classes; /* the offset of its text */
} IndexOptions;

static relopt_kind option_kind;

static Bitmapset* parse_columns(const char* text) {
  Bitmapset* columns = NULL;

  for (const char* rest = text; rest != NULL && *rest != '\0';) {
    char* end;
    long number = strtol(rest, &end, 10);

    if (number < 1 || number > INDEX_MAX_KEYS || (*end != ',' && *end != '\0')) {
      ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
              errmsg("invalid value for option \"%s\": \"%s\"", NAMED_CLASSES, text),
              errhint("List the numbers of key columns, such as '1,3'."));
    }
    columns = bms_add_member(columns, (int)number - 1);
    rest = *end == ',' ? end + 1 : end;
  }
  return columns;
}

static void validate_columns(const char* text) { bms_free(parse_columns(text)); }

void index_define_options(void) {
  option_kind = add_reloption_kind();
  add_int_reloption(option_kind, "fillfactor", "How full a build makes each leaf, in percent",
                    DEFAULT_TREE_FILLFACTOR, 10, 100, ShareUpdateExclusiveLock);
  add_string_reloption(option_kind, NAMED_CLASSES,
                       "The key columns whose operator classes were chosen on purpose", NULL,
                       validate_columns, ShareUpdateExclusiveLock);
}

bytea* index_parse_options(Datum options, bool validate) {
  static const relopt_parse_elt fields[] = {{.optname = "fillfactor",
                                             .opttype = RELOPT_TYPE_INT,
                                             .offset = offsetof(IndexOptions, fillfactor)},
                                            {.optname = NAMED_CLASSES,
                                             .opttype = RELOPT_TYPE_STRING,
                                             .offset = offsetof(IndexOptions, named_classes)}};

  return build_reloptions(options, validate, option_kind, sizeof(IndexOptions), fields,
                          lengthof(fields));
}

int index_fillfactor(Relation index) {
  return index->rd_options != NULL ? ((IndexOptions*)index->rd_options)->fillfactor
                                   : DEFAULT_TREE_FILLFACTOR;
}

Bitmapset* index_named_classes(Relation index) {
  IndexOptions* options = (IndexOptions*)index->rd_options;

  return options != NULL ? parse_columns(GET_STRING_RELOPTION(options, named_classes)) : NULL;
}

DefElem* named_classes_option(const Bitmapset* columns) {
  StringInfoData text;

  initStringInfo(&text);
  for (int column = -1; (column = bms_next_member(columns, column)) >= 0;)
    appendStringInfo(&text, "%s%d", text.len > 0 ? "," : "", column + 1);
  return makeDefElem(NAMED_CLASSES, (Node*)makeString(text.data), -1);
}

/* ALTER INDEX would refuse a partitioned index. */
void index_record_named_classes(Relation index, const Bitmapset* columns) {
  Relation catalog = table_open(RelationRelationId, RowExclusiveLock);
  HeapTuple row = SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(RelationGetRelid(index)));
  List* changes = list_make1(named_classes_option(bms_union(columns, index_named_classes(index))));
  int field = Anum_pg_class_reloptions;
  bool is_null;

  Assert(CheckRelationLockedByMe(index, AccessExclusiveLock, false));
  if (!HeapTupleIsValid(row)) elog(ERROR, "index %u has gone", RelationGetRelid(index));

  Datum old = heap_getattr(row, field, RelationGetDescr(catalog), &is_null);
  Datum options = transformRelOptions(is_null ? (Datum)0 : old, changes, NULL, NULL, false, false);
  row = heap_modify_tuple_by_cols(row, RelationGetDescr(catalog), 1, &field, &options,
                                  (bool[]){false});

  /* The server asks this of whoever updates pg_class under a lock as weak as CREATE INDEX's. */
  ItemPointerData place = row->t_self;
  LockTuple(catalog, &place, ExclusiveLock);
  CatalogTupleUpdate(catalog, &place, row);
  UnlockTuple(catalog, &place, ExclusiveLock);
  table_close(catalog, RowExclusiveLock);
}
