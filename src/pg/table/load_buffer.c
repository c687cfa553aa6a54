#include "postgres.h"

#include "access/heaptoast.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "pgstat.h"
#include "utils/memutils.h"

#include "pg/compat/wal_records.h"
#include "pg/settings.h"
#include "pg/storage/block_write.h"
#include "pg/storage/long_values.h"
#include "pg/storage/loose_write.h"
#include "pg/table/load_buffer.h"
#include "pg/table/serializable.h"

/*
 * Recovery learns which transaction ids are taken from the headers of WAL records alone. Rows may
 * be flushed from a subtransaction that has no id, and after a crash the loader's would then go to
 * another transaction, whose commit would make them visible.
 */
static void log_own_transaction_id(void) {
  static FullTransactionId logged;
  FullTransactionId current = GetCurrentFullTransactionId();

  if (FullTransactionIdEquals(logged, current)) return;
  wal_log_transaction_id();
  logged = current;
}

void load_buffer_init(LoadBuffer* buffer, Relation rel, CommandId command, int options) {
  *buffer = (LoadBuffer){.xid = GetCurrentTransactionId(),
                         .command = command,
                         .options = options,
                         .may_reorder = settings.reorder};
  if (RelationNeedsWAL(rel)) log_own_transaction_id();
  row_batch_init(&buffer->batch, TopTransactionContext, RelationGetDescr(rel));
}

void load_buffer_add(LoadBuffer* buffer, Relation rel, TupleTableSlot* slot) {
  Assert(buffer->xid == GetCurrentTransactionIdIfAny());
  bool should_free;
  HeapTuple given = ExecFetchSlotHeapTuple(slot, false, &should_free);
  HeapTuple stored = row_prepare_for_block(rel, given, buffer->options);
  RowBatch* batch = &buffer->batch;

  row_batch_add(batch, stored);
  batch->rows[batch->count - 1].xmin = buffer->xid;
  if (stored != given) heap_freetuple(stored);
  if (should_free) heap_freetuple(given);

  /* Counted now, since a subtransaction that flushes the row may be rolled back without it. */
  pgstat_count_heap_insert(rel, 1);
  slot->tts_tableOid = RelationGetRelid(rel);
  ItemPointerSetInvalid(&slot->tts_tid);
}

static BlockOrigin origin_of(const LoadBuffer* buffer) {
  BlockOrigin origin = origin_of_command(buffer->xid, buffer->command);

  if (buffer->options & TABLE_INSERT_FROZEN) HeapTupleHeaderSetXminFrozen(&origin.header);
  return origin;
}

static void write_block(LoadBuffer* buffer, Relation rel, const BlockOrigin* origin) {
  block_append(rel, &buffer->batch, origin, buffer->may_reorder);
  buffer->wrote_block = true;
  /* Later rows should follow these, not fill up a page before them. */
  RelationSetTargetBlock(rel, InvalidBlockNumber);
}

static bool needs_toasting(const LoadBuffer* buffer, Relation rel) {
  if (!table_codes_long_values(rel)) return false;
  for (uint32 row = 0; row < buffer->batch.count; row++)
    if (buffer->batch.tuples[row].length > TOAST_TUPLE_THRESHOLD) return true;
  return false;
}

/*
 * TOAST rows get the ids of the moment. Those of a reader would not do: its subtransaction may be
 * rolled back, and its command could not delete them.
 */
static bool may_toast(const LoadBuffer* buffer, FlushReason reason) {
  return buffer->xid == GetCurrentTransactionIdIfAny() &&
         (reason == FLUSH_AT_END || buffer->command == GetCurrentCommandId(false));
}

static bool makes_block(const LoadBuffer* buffer, Relation rel, FlushReason reason) {
  return buffer->batch.page_bytes >= MIN_BLOCK_BYTES ||
         (reason == FLUSH_AT_END && buffer->wrote_block) ||
         (needs_toasting(buffer, rel) && !may_toast(buffer, reason));
}

static void write_loose(LoadBuffer* buffer, Relation rel, const BlockOrigin* origin) {
  if (!needs_toasting(buffer, rel)) {
    loose_write_rows(rel, &buffer->batch, origin, buffer->options);
    return;
  }

  RowBatch toasted;
  row_batch_init(&toasted, CurrentMemoryContext, RelationGetDescr(rel));
  for (uint32 row = 0; row < buffer->batch.count; row++) {
    HeapTupleData tuple = row_batch_tuple(&buffer->batch, row);

    row_batch_add(&toasted, row_prepare_for_page(rel, &tuple, buffer->options));
  }
  loose_write_rows(rel, &toasted, origin, buffer->options);
  row_batch_free(&toasted);
}

void load_buffer_flush(LoadBuffer* buffer, Relation rel, FlushReason reason) {
  if (buffer->batch.count == 0) return;
  if (buffer->flushing) {
    ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
            errmsg("cannot finish loading table \"%s\" after an error in writing its rows",
                   RelationGetRelationName(rel)));
  }

  MemoryContext caller = MemoryContextSwitchTo(buffer->batch.context);
  BlockOrigin origin = origin_of(buffer);

  Assert(TransactionIdIsCurrentTransactionId(buffer->xid));
  buffer->flushing = true;
  if (makes_block(buffer, rel, reason))
    write_block(buffer, rel, &origin);
  else
    write_loose(buffer, rel, &origin);
  serializable_note_insert(rel);
  buffer->flushing = false;

  MemoryContextSwitchTo(caller);
  row_batch_clear(&buffer->batch);
}
