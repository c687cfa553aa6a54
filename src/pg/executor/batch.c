#include "postgres.h"

#include "executor/executor.h"

#include "pg/core_call.h"
#include "pg/executor/batch.h"

typedef struct ColumnValues {
  uint64 batch_number;
  AvqValues values;
} ColumnValues;

static void init_for(Batch* batch, ScanState* node, TupleTableSlot* page_slot) {
  int count = node->ss_ScanTupleSlot->tts_tupleDescriptor->natts;

  *batch = (Batch){.page_slot = page_slot,
                   .context = node->ps.ps_ExprContext,
                   .slot = node->ss_ScanTupleSlot,
                   .columns = palloc0((count + MAX_VIEWS) * sizeof(ColumnValues*)),
                   .first_joined = page_slot->tts_tupleDescriptor->natts};
  memset(batch->slot->tts_isnull, true, count);
}

void batch_init(Batch* batch, ScanState* scan) {
  init_for(batch, scan,
           ExecInitExtraTupleSlot(scan->ps.state, RelationGetDescr(scan->ss_currentRelation),
                                  &row_slot_ops));
  batch->table = batch->slot->tts_tableOid = RelationGetRelid(scan->ss_currentRelation);
  batch->reads = reads_create(RelationGetDescr(scan->ss_currentRelation));
}

static ColumnList columns_with_sources(Batch* batch, const Node* expressions) {
  ColumnList columns = column_list_of(expressions, batch->slot->tts_tupleDescriptor);

  reads_choose_sources(batch->reads, expressions, &columns);
  return columns;
}

ColumnList batch_inputs_of(Batch* batch, const Node* expressions) {
  ColumnList columns = columns_with_sources(batch, expressions);

  reads_require(batch->reads, &columns);
  return columns;
}

ColumnList batch_outputs_of(Batch* batch, const Node* expressions) {
  ColumnList columns = columns_with_sources(batch, expressions);

  reads_set_outputs(batch->reads, &columns);
  return columns;
}

void batch_release(Batch* batch) {
  ExecClearTuple(batch->slot);
  for (int i = 0; i < batch->slot->tts_tupleDescriptor->natts + MAX_VIEWS; i++) {
    if (batch->columns[i] != NULL) pfree(batch->columns[i]);
    batch->columns[i] = NULL;
  }
}

static uint32 joined_count(const Batch* batch) {
  return batch->slot->tts_tupleDescriptor->natts - batch->first_joined;
}

void batch_init_joined(Batch* batch, ScanState* join, const Batch* scanned) {
  init_for(batch, join, scanned->page_slot);
  batch->reads = scanned->reads;
  batch->joined = palloc0(joined_count(batch) * sizeof(AvqJoinedColumn));
}

void batch_follow(Batch* batch, const Batch* scanned) {
  Assert(batch->joined != NULL && batch->page_slot == scanned->page_slot);
  batch->coded = scanned->coded;
  batch->reader = scanned->reader;
  batch->block = scanned->block;
  batch->block_number = scanned->block_number;
  batch->page = scanned->page;
  batch_select_joined(batch, &scanned->selected);
}

void batch_select_joined(Batch* batch, const AvqRowMask* rows) {
  batch->number++;
  batch->selected = *rows;
  if (batch->coded)
    core_check(
        avq_reader_join(batch->reader, batch->first_joined, batch->joined, joined_count(batch)));
}

static inline ColumnValues** cache_of(Batch* batch, uint32 source) {
  uint32 column_count = batch->slot->tts_tupleDescriptor->natts;

  Assert(source < column_count || source - AVQ_FIRST_VIEW < MAX_VIEWS);
  return &batch->columns[source < AVQ_FIRST_VIEW ? source : column_count + source - AVQ_FIRST_VIEW];
}

static inline const AvqValues* current_values(Batch* batch, uint32 source) {
  ColumnValues* cached = *cache_of(batch, source);

  return cached != NULL && cached->batch_number == batch->number ? &cached->values
                                                                 : batch_column(batch, source);
}

const AvqValues* batch_column(Batch* batch, uint32 source) {
  ColumnValues** cache = cache_of(batch, source);

  Assert(batch->coded);
  if (*cache == NULL) *cache = MemoryContextAllocZero(batch->slot->tts_mcxt, sizeof(ColumnValues));

  ColumnValues* cached = *cache;
  if (cached->batch_number != batch->number) {
    core_check(avq_reader_values(batch->reader, source, &batch->selected, &cached->values));
    cached->batch_number = batch->number;
  }
  return &cached->values;
}

static void load_uncoded_row(Batch* batch, uint32 row, const ColumnList* columns) {
  TupleTableSlot* slot = batch->slot;
  TupleTableSlot* source = batch->page_slot;

  Assert(row < (uint32)batch->page->count);
  page_rows_store(batch->page, (int)row, source);
  slot_getsomeattrs(source, Min(columns->attribute_end, (int)batch->first_joined));
  for (uint32 i = 0; i < columns->count; i++) {
    uint32 column = columns->indexes[i];

    if (column < batch->first_joined) {
      slot->tts_values[column] = source->tts_values[column];
      slot->tts_isnull[column] = source->tts_isnull[column];
      continue;
    }

    const AvqJoinedColumn* joined = batch_joined_column(batch, column);
    uint32 code = joined->codes_by_row[joined->matches[row]];
    slot->tts_values[column] = joined->values_by_code[code];
    slot->tts_isnull[column] = code == 0;
  }
}

void batch_load_row(Batch* batch, uint32 row, const ColumnList* columns) {
  TupleTableSlot* slot = batch->slot;

  Assert(TTS_IS_VIRTUAL(slot) && row < AVQ_VECTOR_ROWS);
  /* A slot that still had its copy of the last row would never make one of this. */
  if (unlikely(TTS_SHOULDFREE(slot))) ExecClearTuple(slot);
  slot->tts_tableOid = batch->table;
  if (batch->coded) {
    for (uint32 i = 0; i < columns->count; i++) {
      uint32 column = columns->indexes[i];
      const AvqValues* values = current_values(batch, columns->sources[i]);

      slot->tts_values[column] = values->datums[row];
      slot->tts_isnull[column] = values->nulls[row];
    }
  } else if (columns->count > 0) {
    load_uncoded_row(batch, row, columns);
  }
  slot->tts_flags &= ~TTS_FLAG_EMPTY;
  slot->tts_nvalid = (AttrNumber)slot->tts_tupleDescriptor->natts;
  batch->context->ecxt_scantuple = slot;
}
