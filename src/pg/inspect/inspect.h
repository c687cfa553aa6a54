/*
 * What the functions that look into a table or an index have in common. They lock a table before
 * its index and a parent before its partitions, hold one partition at a time, and keep no lock:
 * a report on a whole database would run out of locks, and hold up DDL until it commits.
 */
#ifndef AVQ_INSPECT_H
#define AVQ_INSPECT_H

#include "nodes/execnodes.h"
#include "utils/rel.h"

/* Opens and locks a relation, once sure that the user may see all rows of it, or of its table. */
Relation inspect_lock(Oid relation);
/* The same without the check. NULL if there is no such relation. */
Relation inspect_try_lock(Oid relation);
/* Undoes either. */
void inspect_unlock(Relation rel);
/* The check alone, as a question. */
bool inspect_is_allowed(Oid table);

static inline Oid inspect_table_of(Relation rel) {
  return rel->rd_index != NULL ? rel->rd_index->indrelid : RelationGetRelid(rel);
}

typedef enum Inspected { AVQ_TABLES, AVQ_TABLES_OR_INDEXES } Inspected;

/* Like inspect_lock, for a relation of that kind or a partitioned table. */
Relation inspect_lock_avq(Oid relation, Inspected wanted);

/* The OIDs of a locked relation and its partitions, parents first. Those may be dropped any time.
 */
List* inspect_family(Relation rel);
/* Those of them that have storage. */
List* inspect_parts(Relation rel);

/* Visits each part that is avq or avq_btree: locked, prepared, and as its owner. */
typedef void (*PartVisitor)(Relation part, void* context);
void inspect_avq_parts(Relation rel, PartVisitor visit, void* context);

/* Makes sure that this connection can read it, and writes out any rows that it has buffered. */
void inspect_prepare(Relation rel);

typedef struct Caller {
  Oid user;
  int security_context;
  int settings_level;
} Caller;

/*
 * A relation's owner chooses its types and operator classes, so their functions must not run with
 * the caller's rights. After an error, the server itself restores those.
 */
Caller inspect_become_owner(Relation rel);
void inspect_become_caller(const Caller* caller);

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
