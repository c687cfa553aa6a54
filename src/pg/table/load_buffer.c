#include "postgres.h"

#include "access/heapam.h"
#include "access/heaptoast.h"
#include "access/hio.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/memutils.h"

#include "pg/settings.h"
#include "pg/storage/block_write.h"
#include "pg/storage/numbering.h"
#include "pg/table/load_buffer.h"
#include "pg/table/serializable.h"

void load_buffer_init(LoadBuffer* buffer, Relation rel, CommandId command, int options) {
  *buffer = (LoadBuffer){.xid = GetCurrentTransactionId(),
                         .command = command,
                         .options = options,
                         .may_reorder = settings.reorder};
  row_batch_init(&buffer->batch, TopTransactionContext, RelationGetDescr(rel));
}

void load_buffer_add(LoadBuffer* buffer, Relation rel, TupleTableSlot* slot) {
  bool should_free;
  HeapTuple given = ExecFetchSlotHeapTuple(slot, false, &should_free);
  HeapTuple stored = row_prepare_for_storage(rel, given, buffer->options);
  RowBatch* batch = &buffer->batch;

  row_batch_add(batch, stored);
  batch->rows[batch->count - 1].xmin = buffer->xid;
  if (stored != given) heap_freetuple(stored);
  if (should_free) heap_freetuple(given);

  slot->tts_tableOid = RelationGetRelid(rel);
  ItemPointerSetInvalid(&slot->tts_tid);
}

static BlockOrigin origin_of(const LoadBuffer* buffer) {
  BlockOrigin origin = origin_of_command(buffer->xid, buffer->command);

  if (buffer->options & TABLE_INSERT_FROZEN) HeapTupleHeaderSetXminFrozen(&origin.header);
  return origin;
}

/* For rows that heap_insert would toast a second time, or give the wrong xmin. */
static void place_finished_tuple(Relation rel, HeapTuple tuple, const BlockOrigin* origin) {
  HeapTupleHeader header = tuple->t_data;
  Buffer no_bits = InvalidBuffer;

  header->t_choice.t_heap = origin->header.t_choice.t_heap;
  header->t_infomask = (header->t_infomask & ~HEAP_XACT_MASK) | origin->header.t_infomask;
  header->t_infomask2 &= ~HEAP2_XACT_MASK;

  Buffer buffer =
      RelationGetBufferForTuple(rel, tuple->t_len, InvalidBuffer, 0, NULL, &no_bits, NULL);
  START_CRIT_SECTION();
  RelationPutHeapTuple(rel, buffer, tuple, false);
  MarkBufferDirty(buffer);
  if (RelationNeedsWAL(rel)) log_newpage_buffer(buffer, true);
  END_CRIT_SECTION();
  UnlockReleaseBuffer(buffer);
  pgstat_count_heap_insert(rel, 1);
}

static void write_loose(LoadBuffer* buffer, Relation rel) {
  BlockOrigin origin = origin_of(buffer);
  bool own_rows = buffer->xid == GetCurrentTransactionIdIfAny();
  BlockNumber numbered = InvalidBlockNumber;

  meta_ensure(rel);
  for (uint32 row = 0; row < buffer->batch.count; row++) {
    HeapTupleData tuple = row_batch_tuple(&buffer->batch, row);

    if (own_rows && !HeapTupleHasExternal(&tuple) && tuple.t_len <= TOAST_TUPLE_THRESHOLD)
      heap_insert(rel, &tuple, buffer->command, buffer->options, NULL);
    else
      place_finished_tuple(rel, &tuple, &origin);

    if (ItemPointerGetBlockNumber(&tuple.t_self) != numbered) {
      numbered = ItemPointerGetBlockNumber(&tuple.t_self);
      numbering_of_heap_page(rel, numbered);
    }
  }
}

static void write_block(LoadBuffer* buffer, Relation rel) {
  BlockOrigin origin = origin_of(buffer);

  block_append(rel, &buffer->batch, &origin, buffer->may_reorder);
  pgstat_count_heap_insert(rel, buffer->batch.count);
  buffer->wrote_block = true;
  /* Later rows should follow these, not fill up a page before them. */
  RelationSetTargetBlock(rel, InvalidBlockNumber);
}

void load_buffer_flush(LoadBuffer* buffer, Relation rel, FlushReason reason) {
  if (buffer->batch.count == 0) return;
  if (buffer->flushing) {
    ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
            errmsg("cannot finish loading table \"%s\" after an error in writing its rows",
                   RelationGetRelationName(rel)));
  }

  MemoryContext caller = MemoryContextSwitchTo(buffer->batch.context);
  buffer->flushing = true;
  if (buffer->batch.page_bytes >= MIN_BLOCK_BYTES ||
      (reason == FLUSH_AT_END && buffer->wrote_block))
    write_block(buffer, rel);
  else
    write_loose(buffer, rel);
  serializable_note_insert(rel);
  buffer->flushing = false;

  MemoryContextSwitchTo(caller);
  row_batch_clear(&buffer->batch);
}
