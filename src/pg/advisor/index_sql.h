/*
 * The statements that make an avq_btree like one locked B-tree. Every name is qualified, apart from
 * those in expressions, which are written for the current search path.
 */
#ifndef AVQ_INDEX_SQL_H
#define AVQ_INDEX_SQL_H

#include "utils/rel.h"

char* qualified_name_of(Oid relation);

/* Whether it has expressions or a predicate. */
bool index_sql_has_expressions(Relation index);
char* index_sql_create(Relation index);

/* The PL/pgSQL that gives a new partitioned index those of its partitions. */
List* index_sql_attachments(Relation index);
/*
 * Attaching never makes an index valid whose table has a foreign partition. Such a one is left to
 * adopt the first index of each partition that is like it.
 */
bool index_sql_adopts(Oid index);

/* Adds what CREATE INDEX cannot say. `resets_targets` undoes statistics targets from a parent. */
List* index_sql_add_properties(List* statements, Relation index, bool resets_targets);
bool index_sql_has_targets(Relation index);
List* index_sql_add_analysis(List* statements, Relation index);

#endif
