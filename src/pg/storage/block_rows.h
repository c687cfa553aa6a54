/*
 * Decodes the rows of a held block. Only results go into the caller's memory context: a slot is
 * decoded lazily, and from 17 on a sort asks for that in a context where nothing can be freed.
 */
#ifndef AVQ_BLOCK_ROWS_H
#define AVQ_BLOCK_ROWS_H

#include "pg/storage/block_cache.h"
#include "pg/storage/row_batch.h"

AvqCursor* block_hold_cursor(BlockHold* hold, TupleDesc desc);

/* Builds a row as its heap page had it, but with the origin's visibility and no t_ctid. */
HeapTuple packed_row_form(TupleDesc desc, AvqRowHeader stored, Datum* values, bool* nulls,
                          const BlockOrigin* origin, MemoryContext scratch);

/* The same for a loaded row of a held block. */
HeapTuple block_hold_form_tuple(BlockHold* hold, TupleDesc desc, uint32 row,
                                const BlockOrigin* origin);
/* Adds a loaded page of the block, with its rows, to a batch. */
void block_hold_copy_page(BlockHold* hold, TupleDesc desc, BlockNumber logical,
                          const AvqPageLayout* layout, const BlockOrigin* origin, RowBatch* batch);

#endif
