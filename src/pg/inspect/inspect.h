/* What the functions that look into a table or an index have in common. */
#ifndef AVQ_INSPECT_H
#define AVQ_INSPECT_H

#include "nodes/execnodes.h"
#include "utils/rel.h"

/* Opens and locks a relation, once sure that the user may see all rows of it, or of its table. */
Relation inspect_lock(Oid relation);
/* The same without the check. NULL if there is no such relation. */
Relation inspect_try_lock(Oid relation);
/* The check alone, as a question. */
bool inspect_is_allowed(Oid table);

typedef enum Inspected { AVQ_TABLES, AVQ_TABLES_OR_INDEXES } Inspected;

/* Locks it likewise. Returns its OID, or if it is partitioned, those of its avq partitions. */
List* inspect_lock_parts(Oid relation, Inspected wanted);

/* Makes sure that this connection can read it, and writes out any rows that it has buffered. */
void inspect_prepare(Relation rel);
/* Opens a locked relation, and prepares it. */
Relation inspect_open(Oid relation);

/* The columns of avq_stats(). */
typedef struct StorageTotals {
  int64 packed_rows;
  int64 loose_pages;
  int64 blocks;
  int64 bytes;
  int64 heap_bytes;
} StorageTotals;

/* The result of a function that returns one row. */
Datum inspect_result_row(FunctionCallInfo fcinfo, Datum* values, bool* nulls);

/* Adds a row to the result of avq_check(). */
void inspect_report(ReturnSetInfo* result, Relation rel, BlockNumber page, const char* problem);

#endif
