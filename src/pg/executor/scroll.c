#include "postgres.h"

#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/tuplestore.h"

#include "pg/executor/scroll.h"

struct Scroll {
  CustomScanState* node;
  TupleTableSlot* (*next)(CustomScanState* node);
  TupleTableSlot* stored;
  TupleTableSlot* shown; /* virtual, as the parent expects */

  Tuplestorestate* rows;
  int64 count;
  bool is_complete;
  int64 position;        /* of the current row, from 1; one more than `count` after the end */
  int64 stored_position; /* the same for the store's own pointer */
};

Scroll* scroll_create(CustomScanState* node, TupleTableSlot* (*next)(CustomScanState* node)) {
  Scroll* scroll = palloc(sizeof(Scroll));
  PlanState* self = &node->ss.ps;

  *scroll = (Scroll){
      .node = node,
      .next = next,
      .stored = ExecInitExtraTupleSlot(self->state, ExecGetResultType(self), &TTSOpsMinimalTuple),
      .shown = ExecInitExtraTupleSlot(self->state, ExecGetResultType(self), &TTSOpsVirtual)};
  return scroll;
}

static TupleTableSlot* new_row(Scroll* scroll) {
  TupleTableSlot* row = scroll->is_complete ? NULL : scroll->next(scroll->node);

  scroll->is_complete = TupIsNull(row);
  if (scroll->is_complete) return NULL;
  if (scroll->rows == NULL) {
    scroll->rows = tuplestore_begin_heap(true, false, work_mem);
    /* A pointer that is at the end of the store stays there as rows are added. */
    tuplestore_advance(scroll->rows, true);
    scroll->stored_position = 1;
  }
  tuplestore_puttupleslot(scroll->rows, row);
  scroll->stored_position += scroll->stored_position > scroll->count;
  scroll->count++;
  return row;
}

static TupleTableSlot* stored_row(Scroll* scroll) {
  int64 distance = scroll->position - scroll->stored_position;

  Assert(scroll->position >= 1 && scroll->position <= scroll->count);
  if (distance == 0) {
    tuplestore_advance(scroll->rows, false);
    distance = 1;
  }
  tuplestore_skiptuples(scroll->rows, Max(distance, -distance) - 1, distance > 0);
  if (!tuplestore_gettupleslot(scroll->rows, distance > 0, false, scroll->stored))
    elog(ERROR, "a kept row is missing");
  scroll->stored_position = scroll->position;
  return ExecCopySlot(scroll->shown, scroll->stored);
}

TupleTableSlot* scroll_next(Scroll* scroll) {
  bool is_forward = ScanDirectionIsForward(scroll->node->ss.ps.state->es_direction);

  CHECK_FOR_INTERRUPTS();
  scroll->position =
      is_forward ? Min(scroll->position, scroll->count) + 1 : Max(scroll->position - 1, 0);
  if (scroll->position == 0) return NULL;
  return scroll->position > scroll->count ? new_row(scroll) : stored_row(scroll);
}

void scroll_rewind(Scroll* scroll) {
  if (scroll->rows != NULL) tuplestore_rescan(scroll->rows);
  scroll->position = scroll->stored_position = 0;
}

void scroll_forget(Scroll* scroll) {
  ExecClearTuple(scroll->stored);
  if (scroll->rows != NULL) tuplestore_end(scroll->rows);
  scroll->rows = NULL;
  scroll->position = scroll->stored_position = scroll->count = 0;
  scroll->is_complete = false;
}
