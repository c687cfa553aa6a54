/* Decodes the rows of a held block. */
#ifndef AVQ_BLOCK_ROWS_H
#define AVQ_BLOCK_ROWS_H

#include "pg/storage/block_cache.h"

AvqCursor* block_hold_cursor(BlockHold* hold, TupleDesc desc);

/* Builds a loaded row as its heap page had it, but with the origin's visibility and no t_ctid. */
HeapTuple block_hold_form_tuple(BlockHold* hold, TupleDesc desc, uint32 row,
                                const BlockOrigin* origin);

#endif
