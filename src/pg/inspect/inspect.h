/* What the functions that look into a table have in common. */
#ifndef AVQ_INSPECT_H
#define AVQ_INSPECT_H

#include "nodes/pg_list.h"
#include "utils/rel.h"

/*
 * Locks a table after checking that the user may see all of its rows. Returns its OID, or for a
 * partitioned table, those of its avq partitions.
 */
List* inspect_lock_tables(Oid table);

/* Opens one of those, with any rows that this transaction has buffered written out. */
Relation inspect_open(Oid table);

#endif
