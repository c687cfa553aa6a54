/* What the catalogs say about an index of any method. Nothing here runs an index's expressions. */
#ifndef AVQ_INDEX_CATALOG_H
#define AVQ_INDEX_CATALOG_H

#include "utils/rel.h"

/* A key column as it was declared. The index itself may store it as another type. */
typedef struct IndexKey {
  Oid type;
  Oid collation; /* of the column or expression, which the index may override */
  Oid operator_class;
} IndexKey;

/* Columns are numbered from 0. */
IndexKey index_key(Relation index, int column);
/* Whether both are on the same table columns, with expressions in the same places. */
bool index_has_same_columns(Relation left, Relation right);

/* The options of WITH, as DefElems. */
List* index_stored_options(Oid index);
/* Whether DROP INDEX would need CASCADE. */
bool index_has_dependents(Oid index);

/* The OIDs of a locked table's indexes of one method. */
List* indexes_of(Oid table, Oid method);

#endif
