/* What the functions that look into a table or an index have in common. */
#ifndef AVQ_INSPECT_H
#define AVQ_INSPECT_H

#include "nodes/execnodes.h"
#include "utils/rel.h"

/* Opens and locks a relation, once sure that the user may see all rows of it, or of its table. */
Relation inspect_lock(Oid relation);
/* The same check, as a question. */
bool inspect_is_allowed(Oid table);

typedef enum Inspected { AVQ_TABLES, AVQ_TABLES_OR_INDEXES } Inspected;

/* Locks it likewise. Returns its OID, or if it is partitioned, those of its avq partitions. */
List* inspect_lock_parts(Oid relation, Inspected wanted);

/* Opens a locked relation, with any rows that this transaction has buffered written out. */
Relation inspect_open(Oid relation);

/* The columns of avq_stats(). */
typedef struct StorageTotals {
  int64 packed_rows;
  int64 loose_pages;
  int64 blocks;
  int64 bytes;
  int64 heap_bytes;
} StorageTotals;

/* Adds a row to the result of avq_check(). */
void inspect_report(ReturnSetInfo* result, Relation rel, BlockNumber page, const char* problem);

#endif
