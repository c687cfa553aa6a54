#include "postgres.h"

#include "executor/executor.h"

#include "pg/core_call.h"
#include "pg/executor/batch.h"
#include "pg/query/expression.h"

typedef struct ColumnValues {
  uint64 batch_number;
  AvqValues values;
} ColumnValues;

ColumnList column_list_of(const Node* expressions, TupleDesc desc) {
  List* indexes = expression_columns(expressions, desc->natts);
  ColumnList list = {.indexes = palloc(list_length(indexes) * sizeof(uint32))};
  ListCell* cell;

  foreach (cell, indexes) {
    if (TupleDescAttr(desc, lfirst_int(cell))->attisdropped) continue;
    list.indexes[list.count++] = lfirst_int(cell);
    list.attribute_end = lfirst_int(cell) + 1;
  }
  return list;
}

void batch_init(Batch* batch, ScanState* scan) {
  TupleDesc desc = RelationGetDescr(scan->ss_currentRelation);

  *batch = (Batch){.page_slot = ExecInitExtraTupleSlot(scan->ps.state, desc, &row_slot_ops),
                   .context = scan->ps.ps_ExprContext,
                   .slot = scan->ss_ScanTupleSlot,
                   .columns = palloc0(desc->natts * sizeof(ColumnValues*))};
  memset(batch->slot->tts_isnull, true, desc->natts);
}

static inline const AvqValues* current_values(Batch* batch, uint32 column) {
  ColumnValues* cached = batch->columns[column];

  return cached != NULL && cached->batch_number == batch->number ? &cached->values
                                                                 : batch_column(batch, column);
}

const AvqValues* batch_column(Batch* batch, uint32 column) {
  if (batch->columns[column] == NULL)
    batch->columns[column] = MemoryContextAllocZero(batch->slot->tts_mcxt, sizeof(ColumnValues));

  ColumnValues* cached = batch->columns[column];
  if (cached->batch_number != batch->number) {
    core_check(avq_reader_values(batch->reader, column, &batch->selected, &cached->values));
    cached->batch_number = batch->number;
  }
  return &cached->values;
}

void batch_load_row(Batch* batch, uint32 row, const ColumnList* columns) {
  TupleTableSlot* slot = batch->slot;

  if (batch->coded) {
    for (uint32 i = 0; i < columns->count; i++) {
      uint32 column = columns->indexes[i];
      const AvqValues* values = current_values(batch, column);

      slot->tts_values[column] = values->datums[row];
      slot->tts_isnull[column] = values->nulls[row];
    }
  } else {
    TupleTableSlot* source = batch->page_slot;

    page_rows_store(batch->page, (int)row, source);
    slot_getsomeattrs(source, columns->attribute_end);
    for (uint32 i = 0; i < columns->count; i++) {
      uint32 column = columns->indexes[i];

      slot->tts_values[column] = source->tts_values[column];
      slot->tts_isnull[column] = source->tts_isnull[column];
    }
  }
  slot->tts_flags &= ~TTS_FLAG_EMPTY;
  slot->tts_nvalid = (AttrNumber)slot->tts_tupleDescriptor->natts;
  batch->context->ecxt_scantuple = slot;
}
