#include "postgres.h"

#include "access/xact.h"

#include "pg/storage/crash_point.h"
#include "pg/storage/map.h"
#include "pg/storage/numbering.h"
#include "pg/storage/thaw.h"
#include "pg/table/bulk.h"
#include "pg/table/modify.h"
#include "pg/table/serializable.h"
#include "pg/table/slot.h"
#include "pg/table/unchanged_values.h"

/* The page that last took a row of ours. It keeps its number while that row is uncommitted. */
static struct {
  FullTransactionId inserter;
  FileName file;
  BlockNumber physical;
  BlockNumber logical;
} last_target;

void modify_forget_pages(void) { last_target.inserter = InvalidFullTransactionId; }

static BlockNumber number_of_target(Relation rel, BlockNumber physical, bool row_stays) {
  FullTransactionId inserter = GetCurrentFullTransactionId();

  if (FullTransactionIdEquals(last_target.inserter, inserter) && last_target.physical == physical &&
      file_names_equal(last_target.file, file_name_of(rel)))
    return last_target.logical;

  crash_point("row-placed");
  BlockNumber logical = numbering_of_heap_page(rel, physical);
  if (row_stays) {
    last_target.inserter = inserter;
    last_target.file = file_name_of(rel);
    last_target.physical = physical;
    last_target.logical = logical;
  }
  /* A scan that began after the heap's own check may have missed a page that had no number. */
  serializable_note_insert(rel);
  return logical;
}

/* Gives the slot, and its tuple, the logical TID of the row that the heap has just placed. */
static void adopt_new_tid(Relation rel, TupleTableSlot* slot, HeapTuple tuple, bool row_stays) {
  BlockNumber logical = number_of_target(rel, ItemPointerGetBlockNumber(&tuple->t_self), row_stays);

  ItemPointerSetBlockNumber(&tuple->t_self, logical);
  slot->tts_tid = tuple->t_self;
}

static HeapTuple tuple_to_write(Relation rel, TupleTableSlot* slot, bool* should_free) {
  HeapTuple tuple = ExecFetchSlotHeapTuple(slot, true, should_free);

  slot->tts_tableOid = tuple->t_tableOid = RelationGetRelid(rel);
  return tuple;
}

static void insert_loose(Relation rel, TupleTableSlot* slot, CommandId command, int options,
                         BulkInsertState bulk_state, uint32 token) {
  bool should_free;
  HeapTuple tuple = tuple_to_write(rel, slot, &should_free);
  bool speculative = (options & HEAP_INSERT_SPECULATIVE) != 0;

  if (speculative) HeapTupleHeaderSetSpeculativeToken(tuple->t_data, token);
  meta_ensure(rel);
  heap_insert(rel, tuple, command, options, bulk_state);
  adopt_new_tid(rel, slot, tuple, !speculative);
  if (should_free) heap_freetuple(tuple);
}

void insert_row(Relation rel, TupleTableSlot* slot, CommandId command, int options,
                BulkInsertState bulk_state) {
  if (!bulk_take_rows(rel, &slot, 1, command, options, bulk_state != NULL))
    insert_loose(rel, slot, command, options, bulk_state, 0);
}

void insert_rows(Relation rel, TupleTableSlot** slots, int count, CommandId command, int options,
                 BulkInsertState bulk_state) {
  if (bulk_take_rows(rel, slots, count, command, options, true)) return;

  /* Given frozen rows, heap_multi_insert would mark their pages all-visible. */
  if (options & TABLE_INSERT_FROZEN) {
    for (int i = 0; i < count; i++) insert_loose(rel, slots[i], command, options, bulk_state, 0);
    return;
  }

  meta_ensure(rel);
  heap_multi_insert(rel, slots, count, command, options, bulk_state);
  for (int i = 0; i < count; i++) {
    HeapTuple tuple = ExecFetchSlotHeapTuple(slots[i], true, NULL);

    tuple->t_self = slots[i]->tts_tid;
    adopt_new_tid(rel, slots[i], tuple, true);
  }
}

void insert_speculative_row(Relation rel, TupleTableSlot* slot, CommandId command, int options,
                            BulkInsertState bulk_state, uint32 token) {
  insert_loose(rel, slot, command, options | HEAP_INSERT_SPECULATIVE, bulk_state, token);
}

/* A row on a page that stays loose until the pin is released. */
typedef struct PinnedRow {
  ItemPointerData logical;
  ItemPointerData physical;
  Buffer buffer;
} PinnedRow;

static PinnedRow pin_row(Relation rel, const ItemPointerData* tid) {
  PinnedRow row = {.logical = *tid, .buffer = thaw_and_pin(rel, ItemPointerGetBlockNumber(tid))};
  BlockNumber physical = BufferGetBlockNumber(row.buffer);

  ItemPointerSet(&row.physical, physical, ItemPointerGetOffsetNumber(tid));
  return row;
}

/* Translates the TID of another version of the row. An uncommitted one may have no number yet. */
static void to_logical(Relation rel, const PinnedRow* row, ItemPointer tid) {
  if (!ItemPointerIsValid(tid) || ItemPointerIndicatesMovedPartitions(tid)) return;

  BlockNumber physical = ItemPointerGetBlockNumber(tid);
  BlockNumber logical = physical == ItemPointerGetBlockNumber(&row->physical)
                            ? ItemPointerGetBlockNumber(&row->logical)
                            : map_logical_of(rel, physical);
  if (BlockNumberIsValid(logical))
    ItemPointerSetBlockNumber(tid, logical);
  else
    *tid = row->logical;
}

static void finish_write(Relation rel, const PinnedRow* row, TM_Result result,
                         TM_FailureData* failure) {
  if (result == TM_Ok)
    serializable_note_write(rel, &row->logical);
  else
    to_logical(rel, row, &failure->ctid);
  ReleaseBuffer(row->buffer);
}

void settle_speculative_row(Relation rel, TupleTableSlot* slot, uint32 token, bool succeeded) {
  PinnedRow row = pin_row(rel, &slot->tts_tid);

  if (succeeded)
    heap_finish_speculative(rel, &row.physical);
  else
    heap_abort_speculative(rel, &row.physical);
  ReleaseBuffer(row.buffer);
}

TM_Result delete_row(Relation rel, ItemPointer tid, CommandId command, Snapshot snapshot,
                     Snapshot crosscheck, bool wait, TM_FailureData* failure, bool changing_part) {
  PinnedRow row = pin_row(rel, tid);
  TM_Result result =
      heap_delete(rel, &row.physical, command, crosscheck, wait, failure, changing_part);

  finish_write(rel, &row, result, failure);
  return result;
}

TM_Result update_row(Relation rel, ItemPointer tid, TupleTableSlot* slot, CommandId command,
                     Snapshot snapshot, Snapshot crosscheck, bool wait, TM_FailureData* failure,
                     LockTupleMode* lock_mode, IndexUpdates* updates) {
  PinnedRow row = pin_row(rel, tid);
  bool should_free;
  HeapTuple tuple = tuple_to_write(rel, slot, &should_free);
  HeapTuple written =
      unchanged_values_keep_form(rel, row.buffer, ItemPointerGetOffsetNumber(tid), tuple);
  TM_Result result = heap_update_row(rel, &row.physical, written, command, crosscheck, wait,
                                     failure, lock_mode, updates);

  if (written != tuple) unchanged_values_finish(written, tuple);
  if (result == TM_Ok && !HeapTupleIsHeapOnly(tuple)) {
    adopt_new_tid(rel, slot, tuple, true);
  } else if (result == TM_Ok) {
    to_logical(rel, &row, &tuple->t_self);
    slot->tts_tid = tuple->t_self;
  }
  finish_write(rel, &row, result, failure);
  if (should_free) heap_freetuple(tuple);
  return result;
}

TM_Result lock_row(Relation rel, ItemPointer tid, Snapshot snapshot, TupleTableSlot* slot,
                   CommandId command, LockTupleMode mode, LockWaitPolicy wait_policy, uint8 flags,
                   TM_FailureData* failure) {
  PinnedRow row = pin_row(rel, tid);
  TupleTableSlot* locked = MakeSingleTupleTableSlot(RelationGetDescr(rel), &TTSOpsBufferHeapTuple);
  ItemPointerData latest = row.physical;

  ItemPointerSetInvalid(&failure->ctid);
  TM_Result result = GetHeapamTableAmRoutine()->tuple_lock(rel, &latest, snapshot, locked, command,
                                                           mode, wait_policy, flags, failure);

  to_logical(rel, &row, &failure->ctid);
  to_logical(rel, &row, &latest);
  if (!TTS_EMPTY(locked))
    slot_store_copy(slot, ExecFetchSlotHeapTuple(locked, false, NULL), &latest);
  *tid = latest;
  ExecDropSingleTupleTableSlot(locked);
  ReleaseBuffer(row.buffer);
  return result;
}
