#include "postgres.h"

#include <math.h>

#include "catalog/pg_collation_d.h"
#include "catalog/pg_type_d.h"
#include "commands/progress.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/tuplesort.h"
#include "utils/typcache.h"

#include "pg/core_call.h"
#include "pg/vacuum/table_order.h"

/* A sort must promise at least this share of the size. */
#define MIN_GAIN 0.01
enum { MAX_SORT_KEYS = 32 };

typedef struct SortKeys {
  int count;
  AttrNumber columns[MAX_SORT_KEYS];
  Oid operators[MAX_SORT_KEYS];
  Oid collations[MAX_SORT_KEYS];
  bool nulls_first[MAX_SORT_KEYS];
} SortKeys;

/* Returns whether the batch filled up before the rows ran out. */
static bool fill_batch(OldRows* source, BlockNumber page_step, RowBatch* batch) {
  row_batch_clear(batch);
  old_rows_restart(source, page_step);
  while (row_batch_has_room(batch, false)) {
    if (!old_rows_next(source, ROW_SETTLED)) return false;

    HeapTuple tuple = old_rows_form(source);
    row_batch_add(batch, tuple);
    heap_freetuple(tuple);
  }
  return true;
}

static void append_key(SortKeys* keys, Form_pg_attribute column) {
  if (column->attisdropped || keys->count == MAX_SORT_KEYS) return;

  Oid less_than = lookup_type_cache(column->atttypid, TYPECACHE_LT_OPR)->lt_opr;
  if (!OidIsValid(less_than)) return;
  keys->columns[keys->count] = column->attnum;
  keys->operators[keys->count] = less_than;
  keys->collations[keys->count++] = OidIsValid(column->attcollation) ? C_COLLATION_OID : InvalidOid;
}

static SortKeys keys_from_phi(const AvqEncoded* encoded, TupleDesc desc) {
  uint8* padded = palloc0(encoded->size + AVQ_READ_SLACK);
  uint16* places = palloc0(desc->natts * sizeof(uint16));
  SortKeys keys = {0};
  AvqBlock* block;

  memcpy(padded, encoded->bytes, encoded->size);
  core_check(avq_block_open(padded, encoded->size, encoded->directory_size, &block));
  for (uint32 i = 0; i < avq_block_column_count(block); i++) {
    AvqColumnReport report;

    if (avq_block_describe(block, i, &report) == AVQ_OK) places[i] = report.phi_place;
  }
  avq_block_close(block);

  for (int place = 1; place <= MAX_SORT_KEYS; place++) {
    for (int i = 0; i < desc->natts; i++)
      if (places[i] == place) append_key(&keys, TupleDescAttr(desc, i));
  }
  pfree(padded);
  return keys;
}

/*
 * Compares a block of neighbouring rows with one drawn from all over the table. Sorting k such
 * blocks as one makes phi's differences k times smaller, which saves log2(k) bits a row.
 */
static SortKeys choose_keys(OldRows* source) {
  Relation rel = source->page.rel;
  SortKeys keys = {0};
  RowBatch batch;

  row_batch_init(&batch, CurrentMemoryContext, RelationGetDescr(rel));
  if (fill_batch(source, 1, &batch)) {
    double blocks = (double)source->end / source->next_page;
    double bits_as_is = 8.0 * (double)row_batch_encode(&batch, rel, true).size / batch.count;

    fill_batch(source, (BlockNumber)ceil(blocks), &batch);
    if (batch.count > 0) {
      AvqEncoded spread = row_batch_encode(&batch, rel, true);
      double bits_sorted = 8.0 * (double)spread.size / batch.count - log2(ceil(blocks));

      if (bits_sorted < bits_as_is * (1 - MIN_GAIN))
        keys = keys_from_phi(&spread, RelationGetDescr(rel));
    }
  }
  row_batch_free(&batch);
  return keys;
}

/* A sort keeps no tuple headers, so xmin travels as one more column. */
static TupleDesc with_xmin_column(TupleDesc desc) {
  TupleDesc extended = CreateTemplateTupleDesc(desc->natts + 1);

  for (int column = 1; column <= desc->natts; column++)
    TupleDescCopyEntry(extended, column, desc, column);
  TupleDescInitEntry(extended, (AttrNumber)extended->natts, "xmin", XIDOID, -1, 0);
  return extended;
}

static void feed_sort(OldRows* source, Tuplesortstate* sort, TupleDesc extended) {
  TupleTableSlot* slot = MakeSingleTupleTableSlot(extended, &TTSOpsVirtual);
  TupleDesc desc = RelationGetDescr(source->page.rel);

  old_rows_restart(source, 1);
  while (old_rows_next(source, ROW_SETTLED)) {
    HeapTuple tuple = old_rows_form(source);

    ExecClearTuple(slot);
    heap_deform_tuple(tuple, desc, slot->tts_values, slot->tts_isnull);
    slot->tts_values[desc->natts] = TransactionIdGetDatum(HeapTupleHeaderGetRawXmin(tuple->t_data));
    slot->tts_isnull[desc->natts] = false;
    tuplesort_puttupleslot(sort, ExecStoreVirtualTuple(slot));
    heap_freetuple(tuple);
  }
  ExecDropSingleTupleTableSlot(slot);
}

static void drain_sort(Tuplesortstate* sort, TupleDesc extended, NewRows* target) {
  TupleTableSlot* slot = MakeSingleTupleTableSlot(extended, &TTSOpsMinimalTuple);
  TupleDesc desc = RelationGetDescr(target->old_table);

  while (tuplesort_gettupleslot(sort, true, false, slot, NULL)) {
    CHECK_FOR_INTERRUPTS();
    slot_getallattrs(slot);

    HeapTuple tuple = heap_form_tuple(desc, slot->tts_values, slot->tts_isnull);
    tuple->t_data->t_infomask |= HEAP_XMIN_FROZEN | HEAP_XMAX_INVALID;
    HeapTupleHeaderSetXmin(tuple->t_data, DatumGetTransactionId(slot->tts_values[desc->natts]));
    new_rows_add_packed(target, tuple);
    heap_freetuple(tuple);
  }
  ExecDropSingleTupleTableSlot(slot);
}

bool table_order_copy_sorted(OldRows* source, NewRows* target) {
  SortKeys keys = choose_keys(source);

  if (keys.count == 0) return false;

  TupleDesc extended = with_xmin_column(RelationGetDescr(target->old_table));
  Tuplesortstate* sort =
      tuplesort_begin_heap(extended, keys.count, keys.columns, keys.operators, keys.collations,
                           keys.nulls_first, maintenance_work_mem, NULL, TUPLESORT_NONE);

  feed_sort(source, sort, extended);
  pgstat_progress_update_param(PROGRESS_CLUSTER_PHASE, PROGRESS_CLUSTER_PHASE_SORT_TUPLES);
  tuplesort_performsort(sort);
  pgstat_progress_update_param(PROGRESS_CLUSTER_PHASE, PROGRESS_CLUSTER_PHASE_WRITE_NEW_HEAP);
  drain_sort(sort, extended, target);
  tuplesort_end(sort);
  return true;
}
