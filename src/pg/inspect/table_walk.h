/* Visits a table's pages and blocks, for its statistics. */
#ifndef AVQ_TABLE_WALK_H
#define AVQ_TABLE_WALK_H

#include "pg/inspect/inspect.h"
#include "pg/storage/block.h"

typedef void (*BlockVisitor)(Relation rel, CachedBlock* block, void* context);

/* Adds up the table's pages, and shows each block to the visitor, if there is one, once. */
void walk_table(Relation rel, StorageTotals* totals, BlockVisitor visit, void* context);

#endif
