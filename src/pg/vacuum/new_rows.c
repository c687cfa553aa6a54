#include "postgres.h"

#include "access/heapam.h"
#include "commands/progress.h"
#include "miscadmin.h"
#include "pgstat.h"

#include "pg/storage/block_write.h"
#include "pg/storage/long_values.h"
#include "pg/storage/numbering.h"
#include "pg/vacuum/freeze.h"
#include "pg/vacuum/new_rows.h"

void new_rows_begin(NewRows* rows) {
  rows->written = 0;
  rows->loose = NULL;
  row_batch_init(&rows->batch, CurrentMemoryContext, RelationGetDescr(rows->table));
}

static void close_block(NewRows* rows) {
  if (rows->batch.count == 0) return;
  block_append(rows->table, &rows->batch, &rows->origin, rows->may_reorder);
  row_batch_clear(&rows->batch);
}

static void close_loose(NewRows* rows) {
  if (rows->loose == NULL) return;
  end_heap_rewrite(rows->loose);
  rows->loose = NULL;

  BlockNumber end = RelationGetNumberOfBlocks(rows->table);
  for (BlockNumber physical = rows->first_loose_page; physical < end; physical++) {
    CHECK_FOR_INTERRUPTS();
    numbering_of_heap_page(rows->table, physical);
  }
}

void new_rows_end(NewRows* rows) {
  close_block(rows);
  close_loose(rows);
  row_batch_free(&rows->batch);
}

/* The new table has no defaults for missing columns, and no use for dropped ones. */
static HeapTuple reshape(NewRows* rows, HeapTuple old) {
  TupleDesc desc = RelationGetDescr(rows->table);
  Datum values[MaxTupleAttributeNumber];
  bool nulls[MaxTupleAttributeNumber];

  heap_deform_tuple(old, RelationGetDescr(rows->old_table), values, nulls);
  for (int i = 0; i < desc->natts; i++) nulls[i] |= TupleDescAttr(desc, i)->attisdropped;
  /* Only a packed row can be this long. */
  for (int i = 0; old->t_len > MaxHeapTupleSize && i < desc->natts; i++) {
    if (!nulls[i] && TupleDescAttr(desc, i)->attstorage == TYPSTORAGE_PLAIN)
      values[i] = long_value_as_once_compressed(TupleDescAttr(desc, i), values[i]);
  }
  pgstat_progress_update_param(PROGRESS_CLUSTER_HEAP_TUPLES_WRITTEN, (int64)++rows->written);
  return heap_form_tuple(desc, values, nulls);
}

static BlockOrigin origin_for(const NewRows* rows, HeapTupleHeader header) {
  if (row_is_settled(header, rows->oldest_xmin)) return origin_frozen();
  return origin_of_command(HeapTupleHeaderGetRawXmin(header),
                           HeapTupleHeaderGetRawCommandId(header));
}

static bool has_current_origin(const NewRows* rows, HeapTupleHeader header) {
  BlockOrigin origin = origin_for(rows, header);

  return rows->batch.count == 0 || memcmp(origin.bytes, rows->origin.bytes, sizeof(origin)) == 0;
}

bool new_rows_fits_block(const NewRows* rows, HeapTuple tuple) {
  HeapTupleHeader header = tuple->t_data;
  bool only_inserted = (header->t_infomask & (HEAP_XMAX_INVALID | HEAP_UPDATED | HEAP_COMBOCID)) ==
                       HEAP_XMAX_INVALID;

  return (only_inserted || row_is_settled(header, rows->oldest_xmin)) &&
         has_current_origin(rows, header);
}

void new_rows_add_packed(NewRows* rows, HeapTuple tuple) {
  close_loose(rows);
  if (!row_batch_has_room(&rows->batch, false) || !has_current_origin(rows, tuple->t_data))
    close_block(rows);
  rows->origin = origin_for(rows, tuple->t_data);

  HeapTuple reshaped = reshape(rows, tuple);
  HeapTuple stored =
      row_prepare_for_block(rows->table, reshaped, HEAP_INSERT_SKIP_FSM | HEAP_INSERT_NO_LOGICAL);

  HeapTupleHeaderSetXmin(stored->t_data, HeapTupleHeaderGetRawXmin(tuple->t_data));
  row_batch_add(&rows->batch, stored);
  if (stored != reshaped) heap_freetuple(stored);
  heap_freetuple(reshaped);
}

void new_rows_add_loose(NewRows* rows, HeapTuple tuple) {
  if (rows->loose == NULL) {
    close_block(rows);
    meta_ensure(rows->table);
    rows->first_loose_page = RelationGetNumberOfBlocks(rows->table);
    rows->loose = begin_heap_rewrite(rows->old_table, rows->table, rows->oldest_xmin,
                                     rows->freeze_limit, rows->multi_limit);
  }

  HeapTuple reshaped = reshape(rows, tuple);
  rewrite_heap_tuple(rows->loose, tuple, reshaped);
  heap_freetuple(reshaped);
}

bool new_rows_note_dead(NewRows* rows, HeapTuple tuple) {
  return rows->loose != NULL && rewrite_heap_dead_tuple(rows->loose, tuple);
}
