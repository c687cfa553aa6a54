/*
 * Keeps the operators of a locked index's expressions and predicate through their trip as text.
 * IS DISTINCT FROM, NULLIF, CASE x WHEN and row comparisons have no place for each operator's
 * schema, so only the search path can choose it.
 */
#ifndef AVQ_INDEX_OPERATORS_H
#define AVQ_INDEX_OPERATORS_H

#include "utils/rel.h"

/* The OIDs of the schemas that the path needs after pg_catalog. */
List* index_operators_schemas(Relation index);
/* Whether the CREATE INDEX, read under the present settings, has the index's operators. */
bool index_operators_are_kept(Relation index, const char* creation);

#endif
