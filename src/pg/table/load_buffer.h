/* The rows that one command has inserted into one table, and that are not yet on its pages. */
#ifndef AVQ_LOAD_BUFFER_H
#define AVQ_LOAD_BUFFER_H

#include "executor/tuptable.h"

#include "pg/storage/row_batch.h"

/* A block takes at least a page, and its rows must be thawed to change. */
#define MIN_BLOCK_BYTES ((Size)3 * BLCKSZ)

typedef struct LoadBuffer {
  RowBatch batch;
  TransactionId xid;
  CommandId command;
  int options;
  bool may_reorder;
  bool wrote_block;
  bool flushing; /* left set by an error, after which some of the rows may have been written */
} LoadBuffer;

typedef enum FlushReason { FLUSH_EARLY, FLUSH_AT_END } FlushReason;

void load_buffer_init(LoadBuffer* buffer, Relation rel, CommandId command, int options);
void load_buffer_add(LoadBuffer* buffer, Relation rel, TupleTableSlot* slot);
/* Writes a block, or loose rows if there are few. */
void load_buffer_flush(LoadBuffer* buffer, Relation rel, FlushReason reason);

static inline Size load_buffer_bytes(const LoadBuffer* buffer) {
  return buffer->batch.bytes + buffer->batch.count * (sizeof(AvqRow) + sizeof(CopiedTuple));
}

#endif
