/*
 * The tuple slot of avq tables. It holds a heap tuple, loose values, a packed row that it has
 * fetched from the buffers, or a row of a cached block, whose columns it decodes when they are
 * asked for. It never points into a buffer or a scan.
 */
#ifndef AVQ_SLOT_H
#define AVQ_SLOT_H

#include "executor/tuptable.h"
#include "nodes/execnodes.h"

#include "pg/storage/block_cache.h"
#include "pg/storage/row_window.h"

extern const TupleTableSlotOps row_slot_ops;

/* Both take a slot of any kind. `tid` is logical. The row's bytes must be loaded. */
void slot_store_copy(TupleTableSlot* base, HeapTuple tuple, const ItemPointerData* tid);
void slot_store_packed(TupleTableSlot* base, CachedBlock* block, uint32 row,
                       const BlockOrigin* origin, const ItemPointerData* tid);

/* Takes a slot of any kind. Returns NULL, or why the block could not be read, and empties it then.
 */
const char* slot_store_fetched(TupleTableSlot* base, const PackedPlace* place,
                               const BlockOrigin* origin, const ItemPointerData* tid);

/*
 * Promises that nobody will look at any other columns of the slot's rows than those with these
 * indexes, nor without `wants_xmin` at that. Call it before any row is stored, and keep the set.
 */
void slot_limit_columns(TupleTableSlot* base, const Bitmapset* columns, bool wants_xmin);

/* Names a wider set, which holds once a row has to be checked against an index's conditions. */
void slot_prepare_for_rechecks(TupleTableSlot* base, const Bitmapset* columns);
/* Makes any such set hold from the next row on. Takes a slot of any kind, and may empty it. */
void slot_expect_rechecks(TupleTableSlot* base);

/* Keeps the system columns of the rows that the scan puts aside; see compat/reorder_queue.h. */
void slot_serve_index_scan(IndexScanState* scan);

#endif
