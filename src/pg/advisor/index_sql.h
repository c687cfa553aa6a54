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

/* Adds what CREATE INDEX cannot say. `resets_targets` undoes statistics targets from a parent. */
List* index_sql_add_properties(List* statements, Relation index, bool resets_targets);
bool index_sql_has_targets(Relation index);

#endif
