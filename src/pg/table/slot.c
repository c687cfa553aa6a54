#include "postgres.h"

#include "access/htup_details.h"
#include "access/sysattr.h"
#include "access/xact.h"
#include "port/pg_bitutils.h"

#include "pg/compat/executor.h"
#include "pg/compat/reorder_queue.h"
#include "pg/core_call.h"
#include "pg/storage/block_rows.h"
#include "pg/table/slot.h"

typedef struct RowSlot {
  /* First, so that the server's own code can deform `heap.tuple`. */
  HeapTupleTableSlot heap;

  /* Reused for each tuple that is copied in. */
  HeapTupleHeader scratch;
  uint32 scratch_size;

  bool packed;
  uint32 row;
  BlockOrigin origin;
  BlockHold* hold;

  /* A packed row is in the window, if it is not in the held block. */
  bool is_in_window;
  RowWindow* window;
  bool is_limited;
  bool wants_xmin;
  const Bitmapset* wanted;
  const Bitmapset* wanted_for_rechecks; /* NULL if it adds nothing */
  QueuedRows* queued;
} RowSlot;

static void drop_tuple(RowSlot* slot) {
  if (TTS_SHOULDFREE(&slot->heap.base)) heap_freetuple(slot->heap.tuple);
  slot->heap.base.tts_flags &= ~TTS_FLAG_SHOULDFREE;
  slot->heap.tuple = NULL;
}

static void own_tuple(RowSlot* slot, HeapTuple tuple) {
  slot->heap.tuple = tuple;
  slot->heap.base.tts_flags |= TTS_FLAG_SHOULDFREE;
}

static void start_row(RowSlot* slot, bool packed, const ItemPointerData* tid) {
  drop_tuple(slot);
  slot->packed = packed;
  slot->heap.off = 0;
  slot->heap.base.tts_nvalid = 0;
  slot->heap.base.tts_flags &= ~TTS_FLAG_EMPTY;
  slot->heap.base.tts_tid = *tid;
}

static void row_slot_init(TupleTableSlot* base) {}

static void row_slot_clear(TupleTableSlot* base) {
  RowSlot* slot = (RowSlot*)base;
  ItemPointerData nowhere;

  ItemPointerSetInvalid(&nowhere);
  start_row(slot, false, &nowhere);
  base->tts_flags |= TTS_FLAG_EMPTY;
  block_hold_release(&slot->hold);
}

static void row_slot_release(TupleTableSlot* base) {
  RowSlot* slot = (RowSlot*)base;

  if (slot->scratch != NULL) pfree(slot->scratch);
  if (slot->window != NULL) row_window_free(slot->window);
  block_hold_release(&slot->hold);
}

static void row_slot_getsomeattrs(TupleTableSlot* base, int count) {
  RowSlot* slot = (RowSlot*)base;
  uint32 filled;

  if (!slot->packed) {
    TTSOpsHeapTuple.getsomeattrs(base, count);
    return;
  }

  if (slot->is_in_window) {
    /* The server fills in any attributes that the row lacks, and may then ask for more. */
    if (base->tts_nvalid == 0)
      base->tts_nvalid =
          (AttrNumber)row_window_read(slot->window, base->tts_values, base->tts_isnull);
    return;
  }

  AvqCursor* cursor = block_hold_cursor(slot->hold, base->tts_tupleDescriptor);
  core_check(avq_cursor_read(cursor, slot->row, base->tts_nvalid, count, base->tts_values,
                             base->tts_isnull, &filled));
  base->tts_nvalid = (AttrNumber)Max(filled, (uint32)base->tts_nvalid);
}

static HeapTuple form_tuple(RowSlot* slot) {
  TupleTableSlot* base = &slot->heap.base;
  TupleDesc desc = base->tts_tupleDescriptor;
  HeapTuple tuple;

  if (!slot->packed)
    tuple = heap_form_tuple(desc, base->tts_values, base->tts_isnull);
  else if (slot->is_in_window)
    tuple = row_window_form(slot->window, &slot->origin);
  else
    tuple = block_hold_form_tuple(slot->hold, desc, slot->row, &slot->origin);
  tuple->t_self = base->tts_tid;
  if (slot->packed) tuple->t_data->t_ctid = base->tts_tid;
  tuple->t_tableOid = base->tts_tableOid;
  return tuple;
}

static HeapTuple row_slot_get_heap_tuple(TupleTableSlot* base) {
  RowSlot* slot = (RowSlot*)base;

  if (slot->heap.tuple == NULL) {
    MemoryContext caller = MemoryContextSwitchTo(base->tts_mcxt);

    own_tuple(slot, form_tuple(slot));
    MemoryContextSwitchTo(caller);
    /* Loose values belong to someone else, so from now on they come from the tuple. */
    if (!slot->packed) {
      base->tts_nvalid = 0;
      slot->heap.off = 0;
    }
  }
  return slot->heap.tuple;
}

static void row_slot_materialize(TupleTableSlot* base) {
  RowSlot* slot = (RowSlot*)base;

  if (slot->packed || slot->heap.tuple != NULL) return;

  HeapTuple formed = row_slot_get_heap_tuple(base);
  if (slot->queued != NULL) queued_rows_restore(slot->queued, formed);
}

static Datum row_slot_getsysattr(TupleTableSlot* base, int attnum, bool* isnull) {
  RowSlot* slot = (RowSlot*)base;

  if (!slot->packed && slot->heap.tuple == NULL) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("cannot retrieve a system column in this context"));
  }
  return heap_getsysattr(row_slot_get_heap_tuple(base), attnum, base->tts_tupleDescriptor, isnull);
}

pg_attribute_unused() static bool row_slot_is_own_row(TupleTableSlot* base) {
  bool is_null;

  return TransactionIdIsCurrentTransactionId(
      DatumGetTransactionId(row_slot_getsysattr(base, MinTransactionIdAttributeNumber, &is_null)));
}

static void row_slot_copyslot(TupleTableSlot* base, TupleTableSlot* source) {
  RowSlot* slot = (RowSlot*)base;
  MemoryContext caller = MemoryContextSwitchTo(base->tts_mcxt);
  HeapTuple tuple = ExecCopySlotHeapTuple(source);

  MemoryContextSwitchTo(caller);
  start_row(slot, false, &source->tts_tid);
  own_tuple(slot, tuple);
}

static HeapTuple row_slot_copy_heap_tuple(TupleTableSlot* base) {
  RowSlot* slot = (RowSlot*)base;
  HeapTuple copy = slot->heap.tuple != NULL ? heap_copytuple(slot->heap.tuple) : form_tuple(slot);

  if (slot->queued != NULL) queued_rows_note(slot->queued, copy);
  return copy;
}

static MinimalTuple row_slot_copy_minimal_tuple(MINIMAL_TUPLE_PARAMETERS(base)) {
  RowSlot* slot = (RowSlot*)base;

  if (slot->heap.tuple != NULL)
    return minimal_tuple_from_heap_tuple(MINIMAL_TUPLE_ARGUMENTS(slot->heap.tuple));
  slot_getallattrs(base);
  return heap_form_minimal_tuple(
      MINIMAL_TUPLE_ARGUMENTS(base->tts_tupleDescriptor, base->tts_values, base->tts_isnull));
}

const TupleTableSlotOps row_slot_ops = {.base_slot_size = sizeof(RowSlot),
                                        .init = row_slot_init,
                                        .release = row_slot_release,
                                        .clear = row_slot_clear,
                                        .getsomeattrs = row_slot_getsomeattrs,
                                        .getsysattr = row_slot_getsysattr,
                                        .materialize = row_slot_materialize,
                                        .copyslot = row_slot_copyslot,
                                        .get_heap_tuple = row_slot_get_heap_tuple,
                                        .copy_heap_tuple = row_slot_copy_heap_tuple,
                                        .copy_minimal_tuple = row_slot_copy_minimal_tuple,
                                        SLOT_OPS_OWN_ROW_TEST(row_slot_is_own_row)};

/* Version 1.0 thawed rows with both of these hints, which some servers take for a value's flag. */
static void mend_hints(HeapTupleHeader copy) {
  if (copy->t_infomask & HEAP_XMAX_INVALID) copy->t_infomask &= ~HEAP_XMAX_COMMITTED;
}

static void store_in_other_slot(TupleTableSlot* slot, HeapTuple owned, const ItemPointerData* tid) {
  mend_hints(owned->t_data);
  owned->t_self = *tid;
  ExecForceStoreHeapTuple(owned, slot, true);
  slot->tts_tid = *tid;
}

void slot_store_copy(TupleTableSlot* base, HeapTuple tuple, const ItemPointerData* tid) {
  RowSlot* slot = (RowSlot*)base;

  base->tts_tableOid = tuple->t_tableOid;
  if (unlikely(base->tts_ops != &row_slot_ops)) {
    MemoryContext caller = MemoryContextSwitchTo(base->tts_mcxt);

    store_in_other_slot(base, heap_copytuple(tuple), tid);
    MemoryContextSwitchTo(caller);
    return;
  }

  start_row(slot, false, tid);
  if (tuple->t_len > slot->scratch_size) {
    uint32 size = pg_nextpower2_32(tuple->t_len);

    slot->scratch = slot->scratch == NULL ? MemoryContextAlloc(base->tts_mcxt, size)
                                          : repalloc(slot->scratch, size);
    slot->scratch_size = size;
  }
  slot->heap.tupdata =
      (HeapTupleData){.t_len = tuple->t_len,
                      .t_self = *tid,
                      .t_tableOid = tuple->t_tableOid,
                      .t_data = memcpy(slot->scratch, tuple->t_data, tuple->t_len)};
  mend_hints(slot->scratch);
  slot->heap.tuple = &slot->heap.tupdata;
}

static void store_formed(TupleTableSlot* base, CachedBlock* block, uint32 row,
                         const BlockOrigin* origin, const ItemPointerData* tid) {
  MemoryContext caller = MemoryContextSwitchTo(base->tts_mcxt);
  BlockHold* hold = NULL;

  block_hold(&hold, base->tts_mcxt, block);

  HeapTuple tuple = block_hold_form_tuple(hold, base->tts_tupleDescriptor, row, origin);
  tuple->t_self = tuple->t_data->t_ctid = *tid;
  tuple->t_tableOid = base->tts_tableOid;
  if (base->tts_ops == &row_slot_ops) {
    row_slot_clear(base);
    start_row((RowSlot*)base, false, tid);
    own_tuple((RowSlot*)base, tuple);
  } else {
    store_in_other_slot(base, tuple, tid);
  }
  block_hold_release(&hold);
  MemoryContextSwitchTo(caller);
}

static bool try_hold(RowSlot* slot, CachedBlock* block) {
  if (likely(slot->hold != NULL && slot->hold->block == block)) return true;
  if (!block_cache_may_hold(block, block->rows_memory, slot->hold)) return false;
  block_hold_for_reader(&slot->hold, slot->heap.base.tts_mcxt, block, block->rows_memory);
  return true;
}

void slot_store_packed(TupleTableSlot* base, CachedBlock* block, uint32 row,
                       const BlockOrigin* origin, const ItemPointerData* tid) {
  RowSlot* slot = (RowSlot*)base;

  Assert(row < block->head->row_count);
  if (unlikely(base->tts_ops != &row_slot_ops || !try_hold(slot, block))) {
    store_formed(base, block, row, origin, tid);
    return;
  }
  start_row(slot, true, tid);
  slot->is_in_window = false;
  slot->row = row;
  slot->origin = *origin;
}

static const char* store_fetched_in_other_slot(TupleTableSlot* slot, const PackedPlace* place,
                                               const BlockOrigin* origin,
                                               const ItemPointerData* tid) {
  MemoryContext caller = MemoryContextSwitchTo(slot->tts_mcxt);
  RowWindow* window =
      row_window_create(slot->tts_mcxt, slot->tts_tupleDescriptor, true, NULL, true);
  const char* failure = row_window_move_to(window, place);

  ExecClearTuple(slot);
  if (failure == NULL) {
    HeapTuple tuple = row_window_form(window, origin);

    tuple->t_data->t_ctid = *tid;
    tuple->t_tableOid = slot->tts_tableOid;
    store_in_other_slot(slot, tuple, tid);
  }
  row_window_free(window);
  MemoryContextSwitchTo(caller);
  return failure;
}

const char* slot_store_fetched(TupleTableSlot* base, const PackedPlace* place,
                               const BlockOrigin* origin, const ItemPointerData* tid) {
  RowSlot* slot = (RowSlot*)base;
  ItemPointerData own_tid = *tid;

  base->tts_tableOid = RelationGetRelid(place->rel);
  if (unlikely(base->tts_ops != &row_slot_ops))
    return store_fetched_in_other_slot(base, place, origin, &own_tid);
  if (slot->window == NULL) {
    slot->window = row_window_create(base->tts_mcxt, base->tts_tupleDescriptor, !slot->is_limited,
                                     slot->wanted, !slot->is_limited || slot->wants_xmin);
  }
  /* An error must not leave it with values that the window has given up. */
  row_slot_clear(base);

  const char* failure = row_window_move_to(slot->window, place);
  if (failure != NULL) return failure;
  start_row(slot, true, &own_tid);
  slot->is_in_window = true;
  slot->origin = *origin;
  return NULL;
}

void slot_limit_columns(TupleTableSlot* base, const Bitmapset* columns, bool wants_xmin) {
  RowSlot* slot = (RowSlot*)base;

  Assert(base->tts_ops == &row_slot_ops);
  slot->is_limited = true;
  slot->wanted = columns;
  slot->wants_xmin = wants_xmin;
}

void slot_prepare_for_rechecks(TupleTableSlot* base, const Bitmapset* columns) {
  RowSlot* slot = (RowSlot*)base;

  Assert(base->tts_ops == &row_slot_ops && slot->is_limited &&
         bms_is_subset(slot->wanted, columns));
  slot->wanted_for_rechecks = bms_equal(slot->wanted, columns) ? NULL : columns;
}

void slot_expect_rechecks(TupleTableSlot* base) {
  RowSlot* slot = (RowSlot*)base;

  if (base->tts_ops != &row_slot_ops || slot->wanted_for_rechecks == NULL) return;
  row_slot_clear(base);
  if (slot->window != NULL) row_window_free(slot->window);
  slot->window = NULL;
  slot->wanted = slot->wanted_for_rechecks;
  slot->wanted_for_rechecks = NULL;
}

void slot_serve_index_scan(IndexScanState* scan) {
  TupleTableSlot* base = scan->ss.ss_ScanTupleSlot;

  if (base->tts_ops == &row_slot_ops) ((RowSlot*)base)->queued = queued_rows_create(scan);
}
