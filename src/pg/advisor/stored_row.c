#include "postgres.h"

#include "access/detoast.h"
#include "access/heaptoast.h"
#include "access/toast_internals.h"
#include "utils/datum.h"
#include "utils/memutils.h"

#include "pg/advisor/stored_row.h"
#include "pg/storage/long_values.h"

typedef struct Column {
  bool was_tried; /* by compression, in this row */
  /* A default is the same in every row, so it is compressed once. */
  Datum last_plain;
  Datum last_compressed; /* 0 if that gained nothing */
  char pointer[TOAST_POINTER_SIZE];
} Column;

struct RowFormer {
  MemoryContext context;
  MemoryContext row_context;
  TupleDesc desc;
  Size target;
  bool has_toast;
  Oid next_value_id;
  Column* columns;
  Datum* values;
  bool* nulls;
  Datum* aside;
};

enum { NO_COLUMN = -1 };

RowFormer* row_former_create(TupleDesc columns, Relation table) {
  MemoryContext context =
      AllocSetContextCreate(CurrentMemoryContext, "avq row former", ALLOCSET_SMALL_SIZES);
  RowFormer* former = MemoryContextAlloc(context, sizeof(RowFormer));

  *former = (RowFormer){
      .context = context,
      .row_context = AllocSetContextCreate(context, "avq formed row", ALLOCSET_DEFAULT_SIZES),
      .desc = columns,
      .target = RelationGetToastTupleTarget(table, TOAST_TUPLE_TARGET),
      .has_toast = OidIsValid(table->rd_rel->reltoastrelid),
      .next_value_id = FirstNormalObjectId,
      .columns = MemoryContextAllocZero(context, columns->natts * sizeof(Column)),
      .values = MemoryContextAlloc(context, columns->natts * sizeof(Datum)),
      .aside = MemoryContextAlloc(context, columns->natts * sizeof(Datum))};
  return former;
}

void row_former_free(RowFormer* former) { MemoryContextDelete(former->context); }

static Size header_size(const RowFormer* former) {
  bool has_nulls = memchr(former->nulls, true, former->desc->natts) != NULL;

  return MAXALIGN(SizeofHeapTupleHeader + (has_nulls ? BITMAPLEN(former->desc->natts) : 0));
}

static Size row_size(const RowFormer* former) {
  return header_size(former) + heap_compute_data_size(former->desc, former->values, former->nulls);
}

/* 0 unless the value could be made smaller. Columns with storage MAIN are a class of their own. */
static Size movable_size(const RowFormer* former, int column, bool of_main) {
  Form_pg_attribute attribute = TupleDescAttr(former->desc, column);
  const char* value = DatumGetPointer(former->values[column]);

  if (former->nulls[column] || attribute->attlen != -1 ||
      attribute->attstorage == TYPSTORAGE_PLAIN ||
      (attribute->attstorage == TYPSTORAGE_MAIN) != of_main || VARATT_IS_EXTERNAL(value))
    return 0;
  return VARSIZE_ANY(value);
}

/* NO_COLUMN once the row is within the limit, or nothing more can be done. */
static int next_to_shrink(const RowFormer* former, Size limit, bool of_main, bool only_untried) {
  Size most = MAXALIGN(TOAST_POINTER_SIZE);
  int largest = NO_COLUMN;

  if (row_size(former) <= limit) return NO_COLUMN;
  for (int column = 0; column < former->desc->natts; column++) {
    Size size = movable_size(former, column, of_main);

    if (size <= most || (only_untried && former->columns[column].was_tried)) continue;
    most = size;
    largest = column;
  }
  return largest;
}

static void compress_anew(RowFormer* former, Column* column, Datum plain, char method) {
  MemoryContext caller = MemoryContextSwitchTo(former->context);

  if (column->last_plain != 0) pfree(DatumGetPointer(column->last_plain));
  if (column->last_compressed != 0) pfree(DatumGetPointer(column->last_compressed));
  column->last_plain = datumCopy(plain, false, -1);
  column->last_compressed = toast_compress_datum(plain, method);
  MemoryContextSwitchTo(caller);
}

static void try_compressing(RowFormer* former, int index) {
  Form_pg_attribute attribute = TupleDescAttr(former->desc, index);
  Column* column = &former->columns[index];
  Datum plain = former->values[index];

  column->was_tried = true;
  if (attribute->attstorage == TYPSTORAGE_EXTERNAL || VARATT_IS_COMPRESSED(DatumGetPointer(plain)))
    return;
  if (column->last_plain == 0 || !datumIsEqual(plain, column->last_plain, false, -1))
    compress_anew(former, column, plain, attribute->attcompression);
  if (column->last_compressed != 0) former->values[index] = column->last_compressed;
}

static void move_out(RowFormer* former, int column) {
  char* pointer = former->columns[column].pointer;
  struct varatt_external target = {
      .va_rawsize = (int32)toast_raw_datum_size(former->values[column]),
      .va_extinfo = VARSIZE_ANY_EXHDR(DatumGetPointer(former->values[column])),
      .va_valueid = former->next_value_id++,
      .va_toastrelid = InvalidOid};

  SET_VARTAG_EXTERNAL(pointer, VARTAG_ONDISK);
  memcpy(VARDATA_EXTERNAL(pointer), &target, sizeof(target));
  former->values[column] = PointerGetDatum(pointer);
}

/* Compression comes first, but a value that is too large by itself moves out at once. */
static void shrink(RowFormer* former, bool of_main) {
  Size limit = of_main ? TOAST_TUPLE_TARGET_MAIN : former->target;
  bool may_move = former->has_toast;
  int column;

  while ((column = next_to_shrink(former, former->target, of_main, true)) != NO_COLUMN) {
    try_compressing(former, column);
    if (may_move && header_size(former) + movable_size(former, column, of_main) > limit)
      move_out(former, column);
  }
  while (may_move && (column = next_to_shrink(former, limit, of_main, false)) != NO_COLUMN)
    move_out(former, column);
}

/* Changes the values that the former has. */
static HeapTuple form_toasted(RowFormer* former) {
  if (row_size(former) > TOAST_TUPLE_THRESHOLD) {
    for (int i = 0; i < former->desc->natts; i++) former->columns[i].was_tried = false;
    shrink(former, false);
    shrink(former, true);
  }

  HeapTuple row = heap_form_tuple(former->desc, former->values, former->nulls);
  if (MAXALIGN(row->t_len) > MaxHeapTupleSize) {
    ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
            errmsg("a row would be too big once rewritten: size %zu, maximum size %zu",
                   MAXALIGN(row->t_len), MaxHeapTupleSize));
  }
  return row;
}

static StoredRow form_both(RowFormer* former, HeapTuple in_heap, const Datum* values, bool* nulls) {
  Size values_size = former->desc->natts * sizeof(Datum);
  StoredRow row = {.in_heap = in_heap};

  MemoryContextReset(former->row_context);

  MemoryContext caller = MemoryContextSwitchTo(former->row_context);
  former->nulls = nulls;
  if (in_heap == NULL) {
    memcpy(former->values, values, values_size);
    row.in_heap = form_toasted(former);
  }
  memcpy(former->values, values, values_size);
  if (former->has_toast)
    row.long_bytes = long_values_set_aside(former->desc, former->values, nulls, former->aside);
  row.outline = row.long_bytes > 0 ? form_toasted(former) : row.in_heap;
  MemoryContextSwitchTo(caller);
  return row;
}

StoredRow row_former_form(RowFormer* former, const Datum* values, bool* nulls) {
  return form_both(former, NULL, values, nulls);
}

StoredRow row_former_adopt(RowFormer* former, HeapTuple tuple) {
  Datum values[MaxTupleAttributeNumber];
  bool nulls[MaxTupleAttributeNumber];

  if (!former->has_toast) return (StoredRow){.in_heap = tuple, .outline = tuple};
  heap_deform_tuple(tuple, former->desc, values, nulls);
  return form_both(former, tuple, values, nulls);
}

void row_former_add_to(RowFormer* former, const StoredRow* row, RowBatch* batch) {
  if (row->long_bytes == 0) {
    row_batch_add(batch, row->outline);
    return;
  }

  HeapTuple whole = long_values_put_back(row->outline, former->desc, former->aside);
  row_batch_add(batch, whole);
  heap_freetuple(whole);
}
