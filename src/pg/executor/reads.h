/*
 * What the expressions of a scan, and of the nodes that take its batches, read of its columns. An
 * expression that uses only some paths of a jsonb column reads a view of them in its place.
 *
 * A source is what the core's reader takes: the index of a column, or the number of a view.
 */
#ifndef AVQ_READS_H
#define AVQ_READS_H

#include "access/tupdesc.h"
#include "nodes/pg_list.h"

#include "core/avq_query.h"

/* Further expressions read whole documents. */
enum { MAX_VIEWS = 128 };

/* Columns in ascending order, and the source of each one's values. */
typedef struct ColumnList {
  uint32 count;
  uint32* indexes;
  uint32* sources;
  int attribute_end;
} ColumnList;

/* Each column is its own source. */
ColumnList column_list_of(const Node* expressions, TupleDesc desc);

typedef struct Reads Reads;

Reads* reads_create(TupleDesc table);

/* Gives the table's columns in the list views as their sources, where the expressions allow. */
void reads_choose_sources(Reads* reads, const Node* expressions, ColumnList* columns);
/* Has the scan load them. */
void reads_require(Reads* reads, const ColumnList* columns);
/* The same for the rows that the topmost node gives out. Replaces those of the node below it. */
void reads_set_outputs(Reads* reads, const ColumnList* columns);

/* These are for when all nodes have been started. `scanned` is all that the scan's plan names. */
List* reads_sources(Reads* reads, const ColumnList* scanned);
/* For EXPLAIN: the paths of the columns that are not read whole. */
List* reads_path_names(Reads* reads);
void reads_add_views(const Reads* reads, AvqReader* reader);

#endif
