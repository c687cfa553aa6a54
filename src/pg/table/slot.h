/*
 * The tuple slot of avq tables. It holds a heap tuple, loose values, or a packed row, whose columns
 * it decodes when they are asked for. It never points into a buffer or a scan.
 */
#ifndef AVQ_SLOT_H
#define AVQ_SLOT_H

#include "executor/tuptable.h"

#include "pg/storage/block_cache.h"

extern const TupleTableSlotOps row_slot_ops;

/* Both take a slot of any kind. `tid` is logical. The row's bytes must be loaded. */
void slot_store_copy(TupleTableSlot* base, HeapTuple tuple, const ItemPointerData* tid);
void slot_store_packed(TupleTableSlot* base, CachedBlock* block, uint32 row,
                       const BlockOrigin* origin, const ItemPointerData* tid);

#endif
