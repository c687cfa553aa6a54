#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "nodes/value.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/core_call.h"
#include "pg/executor/reads.h"
#include "pg/query/expression.h"
#include "pg/query/json_path.h"

typedef struct View {
  int column;
  List* paths;
  bool is_required;
} View;

struct Reads {
  MemoryContext context;
  TupleDesc table;
  List* views;
  Bitmapset* whole_columns; /* that are required */
  ColumnList outputs;
};

ColumnList column_list_of(const Node* expressions, TupleDesc desc) {
  List* indexes = expression_columns(expressions, desc->natts);
  ColumnList list = {.indexes = palloc(list_length(indexes) * sizeof(uint32))};
  ListCell* cell;

  foreach (cell, indexes) {
    if (TupleDescAttr(desc, lfirst_int(cell))->attisdropped) continue;
    list.indexes[list.count++] = lfirst_int(cell);
    list.attribute_end = lfirst_int(cell) + 1;
  }
  list.sources = list.indexes;
  return list;
}

Reads* reads_create(TupleDesc table) {
  Reads* reads = palloc(sizeof(Reads));

  *reads = (Reads){.context = CurrentMemoryContext, .table = table};
  return reads;
}

static uint32 source_for(Reads* reads, int column, List* paths) {
  ListCell* cell;

  if (paths == NIL) return column;
  foreach (cell, reads->views) {
    const View* view = lfirst(cell);

    if (view->column == column && paths_are_equal(view->paths, paths))
      return AVQ_FIRST_VIEW + foreach_current_index(cell);
  }
  if (list_length(reads->views) == MAX_VIEWS) return column;

  View* added = palloc(sizeof(View));
  *added = (View){.column = column, .paths = paths};
  reads->views = lappend(reads->views, added);
  return AVQ_FIRST_VIEW + list_length(reads->views) - 1;
}

static bool is_document(const Reads* reads, int column) {
  if (column >= reads->table->natts) return false;

  Form_pg_attribute attribute = TupleDescAttr(reads->table, column);
  return attribute->attlen == -1 && getBaseType(attribute->atttypid) == JSONBOID;
}

void reads_choose_sources(Reads* reads, const Node* expressions, ColumnList* columns) {
  columns->sources = palloc(columns->count * sizeof(uint32));
  for (uint32 i = 0; i < columns->count; i++) {
    int column = (int)columns->indexes[i];

    columns->sources[i] = source_for(
        reads, column, is_document(reads, column) ? expression_paths(expressions, column) : NIL);
  }
}

void reads_require(Reads* reads, const ColumnList* columns) {
  MemoryContext caller = MemoryContextSwitchTo(reads->context);

  for (uint32 i = 0; i < columns->count; i++) {
    int source = (int)columns->sources[i];

    if (source >= AVQ_FIRST_VIEW)
      ((View*)list_nth(reads->views, source - AVQ_FIRST_VIEW))->is_required = true;
    else
      reads->whole_columns = bms_add_member(reads->whole_columns, source);
  }
  MemoryContextSwitchTo(caller);
}

void reads_set_outputs(Reads* reads, const ColumnList* columns) { reads->outputs = *columns; }

List* reads_sources(Reads* reads, const ColumnList* scanned) {
  Bitmapset* viewed = NULL;
  List* sources = NIL;
  ListCell* cell;

  reads_require(reads, &reads->outputs);
  foreach (cell, reads->views) {
    const View* view = lfirst(cell);

    if (!view->is_required) continue;
    sources = lappend_int(sources, AVQ_FIRST_VIEW + foreach_current_index(cell));
    viewed = bms_add_member(viewed, view->column);
  }
  for (uint32 i = 0; i < scanned->count; i++) {
    int column = (int)scanned->indexes[i];

    if (!bms_is_member(column, viewed) || bms_is_member(column, reads->whole_columns))
      sources = lappend_int(sources, column);
  }
  return sources;
}

List* reads_path_names(Reads* reads) {
  List* seen = NIL;
  List* names = NIL;
  ListCell* cell;
  ListCell* path;

  reads_require(reads, &reads->outputs);
  foreach (cell, reads->views) {
    const View* view = lfirst(cell);
    const char* column = NameStr(TupleDescAttr(reads->table, view->column)->attname);

    if (!view->is_required || bms_is_member(view->column, reads->whole_columns)) continue;
    foreach (path, view->paths) {
      char* name = psprintf("%s%s", quote_identifier(column), path_to_string(lfirst(path)));

      seen = list_append_unique(seen, makeString(name));
      if (list_length(seen) > list_length(names)) names = lappend(names, name);
    }
  }
  return names;
}

void reads_add_views(const Reads* reads, AvqReader* reader) {
  ListCell* cell;

  foreach (cell, reads->views) {
    const View* view = lfirst(cell);
    int count = list_length(view->paths);
    AvqPath* paths = palloc(count * sizeof(AvqPath));

    for (int i = 0; i < count; i++) paths[i] = *(AvqPath*)list_nth(view->paths, i);
    core_check(avq_reader_add_view(reader, view->column, paths, count));
    pfree(paths);
  }
}
