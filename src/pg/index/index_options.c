#include "postgres.h"

#include "access/htup_details.h"
#include "access/reloptions.h"
#include "access/table.h"
#include "catalog/indexing.h"
#include "nodes/makefuncs.h"
#include "storage/lmgr.h"
#include "utils/syscache.h"
#include "utils/varlena.h"

#include "pg/index/index_options.h"
#include "pg/index/leaf_packer.h"
#include "pg/index/operator_class.h"

#define NAMED_CLASSES "named_classes"

typedef struct IndexOptions {
  int32 length_header;
  int fillfactor;
  int named_classes; /* the offset of its text */
} IndexOptions;

static relopt_kind option_kind;

typedef struct ClassNames {
  const char* of_column[INDEX_MAX_KEYS];
} ClassNames;

static bool parse_entry(const char* entry, ClassNames* names) {
  char* end;
  long number = strtol(entry, &end, 10);

  if (number < 1 || number > INDEX_MAX_KEYS || end[0] != ':' || end[1] == '\0' ||
      names->of_column[number - 1] != NULL)
    return false;
  names->of_column[number - 1] = end + 1;
  return true;
}

static ClassNames parse_names(const char* text) {
  ClassNames names = {0};
  List* entries = NIL;
  bool is_valid = text == NULL || SplitGUCList(pstrdup(text), ',', &entries);
  ListCell* cell;

  foreach (cell, entries) is_valid = is_valid && parse_entry(lfirst(cell), &names);
  if (!is_valid) {
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("invalid value for option \"%s\": \"%s\"", NAMED_CLASSES, text),
            errhint("List key columns with their operator classes, such as '1:text_ops'."));
  }
  return names;
}

static void validate_names(const char* text) { parse_names(text); }

void index_define_options(void) {
  option_kind = add_reloption_kind();
  add_int_reloption(option_kind, "fillfactor", "How full a build makes each leaf, in percent",
                    DEFAULT_TREE_FILLFACTOR, 10, 100, ShareUpdateExclusiveLock);
  add_string_reloption(option_kind, NAMED_CLASSES,
                       "The key columns whose operator classes were chosen on purpose", NULL,
                       validate_names, ShareUpdateExclusiveLock);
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

static const char* stored_text(Relation index) {
  IndexOptions* options = (IndexOptions*)index->rd_options;

  return options != NULL ? GET_STRING_RELOPTION(options, named_classes) : NULL;
}

const char* index_named_class(Relation index, int column) {
  return parse_names(stored_text(index)).of_column[column];
}

static void append_entry(StringInfo text, int column, const char* name) {
  const char* quote = strpbrk(name, ",\" \t\n\r\f\v") != NULL ? "\"" : "";

  appendStringInfo(text, "%s%s%d:", text->len > 0 ? "," : "", quote, column + 1);
  for (; *name != '\0'; name++) {
    if (*name == '"') appendStringInfoChar(text, '"');
    appendStringInfoChar(text, *name);
  }
  appendStringInfoString(text, quote);
}

char* named_classes_text(const List* classes) {
  StringInfoData text;
  ListCell* cell;

  initStringInfo(&text);
  foreach (cell, classes) {
    if (OidIsValid(lfirst_oid(cell)))
      append_entry(&text, foreach_current_index(cell), operator_class_bare_name(lfirst_oid(cell)));
  }
  return text.data;
}

DefElem* named_classes_option(const List* classes) {
  char* text = named_classes_text(classes);

  return *text != '\0' ? makeDefElem(NAMED_CLASSES, (Node*)makeString(text), -1) : NULL;
}

/* ALTER INDEX would refuse a partitioned index. A change without a value removes the option. */
static void change_option(Relation index, DefElem* change) {
  Relation catalog = table_open(RelationRelationId, RowExclusiveLock);
  HeapTuple row = SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(RelationGetRelid(index)));
  int field = Anum_pg_class_reloptions;
  bool is_null;

  Assert(CheckRelationLockedByMe(index, AccessExclusiveLock, false));
  if (!HeapTupleIsValid(row)) elog(ERROR, "index %u has gone", RelationGetRelid(index));

  Datum old = heap_getattr(row, field, RelationGetDescr(catalog), &is_null);
  Datum options = transformRelOptions(is_null ? (Datum)0 : old, list_make1(change), NULL, NULL,
                                      false, change->arg == NULL);
  row = heap_modify_tuple_by_cols(row, RelationGetDescr(catalog), 1, &field, &options,
                                  (bool[]){options == (Datum)0});

  /* The server asks this of whoever updates pg_class under a lock as weak as CREATE INDEX's. */
  ItemPointerData place = row->t_self;
  LockTuple(catalog, &place, ExclusiveLock);
  CatalogTupleUpdate(catalog, &place, row);
  UnlockTuple(catalog, &place, ExclusiveLock);
  table_close(catalog, RowExclusiveLock);
}

void index_record_named_classes(Relation index, const List* classes) {
  DefElem* option = named_classes_option(classes);

  if (option != NULL)
    change_option(index, option);
  else if (stored_text(index) != NULL)
    change_option(index, makeDefElem(NAMED_CLASSES, NULL, -1));
}
