#include "postgres.h"

#include "pg/core_call.h"
#include "pg/storage/block_rows.h"

AvqCursor* block_hold_cursor(BlockHold* hold, TupleDesc desc) {
  if (!hold->cursor_attached) {
    MemoryContext caller = MemoryContextSwitchTo(hold->context);

    block_require_columns(hold->block, desc);
    MemoryContextSwitchTo(caller);
    if (hold->cursor == NULL) core_check(avq_cursor_create(&hold->cursor));
    core_check(avq_cursor_attach(hold->cursor, hold->block->coded));
    hold->cursor_attached = true;
  }
  return hold->cursor;
}

/* Columns that were added after a row was stored must stay absent from it. */
static HeapTuple form_prefix(TupleDesc desc, int count, Datum* values, bool* nulls,
                             MemoryContext scratch) {
  if (count == desc->natts) return heap_form_tuple(desc, values, nulls);

  MemoryContext caller = MemoryContextSwitchTo(scratch);
  TupleDesc prefix = CreateTemplateTupleDesc(count);

  MemoryContextSwitchTo(caller);
  for (int column = 1; column <= count; column++) TupleDescCopyEntry(prefix, column, desc, column);

  HeapTuple tuple = heap_form_tuple(prefix, values, nulls);
  pfree(prefix);
  return tuple;
}

HeapTuple packed_row_form(TupleDesc desc, AvqRowHeader stored, Datum* values, bool* nulls,
                          const BlockOrigin* origin, MemoryContext scratch) {
  HeapTuple tuple = form_prefix(desc, stored.attribute_count, values, nulls, scratch);

  origin_stamp_row(origin, tuple->t_data);
  if (origin_is_frozen(origin)) HeapTupleHeaderSetXmin(tuple->t_data, stored.xmin);
  return tuple;
}

HeapTuple block_hold_form_tuple(BlockHold* hold, TupleDesc desc, uint32 row,
                                const BlockOrigin* origin) {
  AvqCursor* cursor = block_hold_cursor(hold, desc);
  Datum values[MaxTupleAttributeNumber];
  bool nulls[MaxTupleAttributeNumber];
  AvqRowHeader stored;
  uint32 count;

  core_check(avq_cursor_header(cursor, row, &stored));
  core_check(avq_cursor_read(cursor, row, 0, desc->natts, values, nulls, &count));
  stored.attribute_count = (uint16)count;
  return packed_row_form(desc, stored, values, nulls, origin, hold->context);
}

void block_hold_copy_page(BlockHold* hold, TupleDesc desc, BlockNumber logical,
                          const AvqPageLayout* layout, const BlockOrigin* origin, RowBatch* batch) {
  uint16 items[MaxHeapTuplesPerPage];

  for (uint32 i = 0; i < layout->row_count; i++) {
    HeapTuple tuple = block_hold_form_tuple(hold, desc, layout->first_row + i, origin);

    row_batch_add(batch, tuple);
    heap_freetuple(tuple);
  }
  for (int i = 0; i < layout->item_count; i++) items[i] = layout_item(layout, i + 1);
  row_batch_add_page(batch, logical, items, layout->item_count);
}
