/*
 * Writes finished rows to loose pages under a given origin. heap_insert cannot: it would toast
 * them again, and it gives rows, and their WAL records, the id of the subtransaction at hand.
 */
#ifndef AVQ_LOOSE_WRITE_H
#define AVQ_LOOSE_WRITE_H

#include "pg/storage/block_head.h"
#include "pg/storage/row_batch.h"

/* Some earlier WAL record must carry the origin's transaction id. `options` are heap_insert's. */
void loose_write_rows(Relation rel, const RowBatch* batch, const BlockOrigin* origin, int options);

#endif
