/* Adds one entry to an index, checking uniqueness where that is asked for. */
#ifndef AVQ_INSERT_H
#define AVQ_INSERT_H

#include "access/amapi.h"

#include "pg/index/tree_page.h"

/* The method's aminsert. */
bool index_insert_row(Relation index, Datum* values, bool* nulls, ItemPointer tid, Relation table,
                      IndexUniqueCheck uniqueness, bool key_is_unchanged, struct IndexInfo* info);

/*
 * Puts the entry into the exclusively locked leaf that it belongs to, and releases that. Returns
 * false if it had to make room instead, and the leaf must be found again.
 */
bool insert_into_leaf(const TreePage* leaf, const IndexTupleData* tuple, const Probe* probe);
void insert_entry(const Tree* tree, const IndexTupleData* tuple, const Probe* probe);

#endif
