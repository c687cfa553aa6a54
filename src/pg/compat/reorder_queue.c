#include "postgres.h"

#include "access/htup_details.h"
#include "access/sysattr.h"
#include "optimizer/optimizer.h"
#include "utils/memutils.h"

#include "pg/compat/reorder_queue.h"

typedef struct QueuedRow {
  ItemPointerData tid;
  HeapTupleFields visibility;
  uint16 flags;
  bool* nulls;
  Datum values[FLEXIBLE_ARRAY_MEMBER]; /* only compared, since the copy may have been freed */
} QueuedRow;

struct QueuedRows {
  IndexScanState* scan;
  MemoryContext context;
  List* rows;
};

static bool reads_system_column(const Scan* plan) {
  Bitmapset* numbers = NULL;

  pull_varattnos((Node*)plan->plan.targetlist, plan->scanrelid, &numbers);
  pull_varattnos((Node*)plan->plan.qual, plan->scanrelid, &numbers);
  return numbers != NULL && bms_next_member(numbers, -1) + FirstLowInvalidHeapAttributeNumber < 0;
}

QueuedRows* queued_rows_create(IndexScanState* scan) {
  if (scan->iss_NumOrderByKeys == 0 || !reads_system_column((const Scan*)scan->ss.ps.plan))
    return NULL;

  QueuedRows* rows = palloc(sizeof(QueuedRows));
  *rows = (QueuedRows){.scan = scan,
                       .context = AllocSetContextCreate(CurrentMemoryContext, "avq queued rows",
                                                        ALLOCSET_SMALL_SIZES)};
  return rows;
}

void queued_rows_note(QueuedRows* rows, HeapTuple copy) {
  TupleDesc desc = rows->scan->ss.ss_ScanTupleSlot->tts_tupleDescriptor;

  /* A rescan empties the queue without our knowing. */
  if (pairingheap_is_empty(rows->scan->iss_ReorderQueue)) {
    MemoryContextReset(rows->context);
    rows->rows = NIL;
  }

  MemoryContext caller = MemoryContextSwitchTo(rows->context);
  QueuedRow* row = palloc(sizeof(QueuedRow) + desc->natts * sizeof(Datum));

  row->tid = copy->t_self;
  row->visibility = copy->t_data->t_choice.t_heap;
  row->flags = copy->t_data->t_infomask & HEAP_XACT_MASK;
  row->nulls = palloc(desc->natts * sizeof(bool));
  heap_deform_tuple(copy, desc, row->values, row->nulls);
  rows->rows = lappend(rows->rows, row);
  MemoryContextSwitchTo(caller);
}

static bool has_datums_of(const QueuedRow* row, const TupleTableSlot* slot) {
  for (int i = 0; i < slot->tts_tupleDescriptor->natts; i++) {
    if (row->nulls[i] != slot->tts_isnull[i] ||
        (!row->nulls[i] && row->values[i] != slot->tts_values[i]))
      return false;
  }
  return true;
}

/* Rows with the same datums tie in the order, so it does not matter which of them comes first. */
static QueuedRow* take_row(QueuedRows* rows, const TupleTableSlot* slot) {
  for (int i = list_length(rows->rows) - 1; i >= 0; i--) {
    QueuedRow* row = list_nth(rows->rows, i);

    if (!has_datums_of(row, slot)) continue;
    rows->rows = list_delete_nth_cell(rows->rows, i);
    return row;
  }
  return NULL;
}

void queued_rows_restore(QueuedRows* rows, HeapTuple formed) {
  TupleTableSlot* slot = rows->scan->ss.ss_ScanTupleSlot;
  QueuedRow* row = take_row(rows, slot);

  /* A parent that was handed the slot may have put values of its own there. */
  if (row == NULL) return;
  slot->tts_tid = formed->t_self = row->tid;
  formed->t_data->t_choice.t_heap = row->visibility;
  formed->t_data->t_infomask |= row->flags;
  pfree(row->nulls);
  pfree(row);
}
