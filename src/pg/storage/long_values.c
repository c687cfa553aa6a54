#include "postgres.h"

#include "access/detoast.h"
#include "access/heaptoast.h"
#include "access/toast_internals.h"
#include "fmgr.h"
#include "utils/lsyscache.h"

#include "core/avq_core.h"
#include "pg/compat/compression.h"
#include "pg/storage/long_values.h"

/* The server leaves values of up to this size alone. */
#define MAX_SHORT_VALUE_BYTES MAXALIGN(TOAST_POINTER_SIZE)
/* So a toasted value can exceed a stand-in by the difference, and by padding before and after. */
#define MAX_BEYOND_STAND_IN (MAX_SHORT_VALUE_BYTES - TOAST_POINTER_SIZE + (Size)2 * MAXIMUM_ALIGNOF)

Size long_value_plain_size(Form_pg_attribute column, Datum value) {
  Assert(column->attlen == -1);
  if (column->attisdropped ||
      (column->attstorage != TYPSTORAGE_EXTENDED && column->attstorage != TYPSTORAGE_MAIN) ||
      !value_can_be_decompressed(value))
    return 0;

  Size size = toast_raw_datum_size(value);
  return size > MAX_SHORT_VALUE_BYTES + VARHDRSZ && size <= AVQ_MAX_VALUE_BYTES ? size : 0;
}

Datum long_value_as_once_compressed(Form_pg_attribute column, Datum value) {
  if (column->attlen != -1 || column->attstorage == TYPSTORAGE_EXTENDED ||
      column->attstorage == TYPSTORAGE_MAIN || VARATT_IS_EXTENDED(DatumGetPointer(value)) ||
      VARSIZE(DatumGetPointer(value)) <= TOAST_TUPLE_THRESHOLD ||
      get_typstorage(column->atttypid) == TYPSTORAGE_PLAIN)
    return value;

  Datum shorter = toast_compress_datum(value, usable_compression(column->attcompression));
  return shorter != 0 ? shorter : value;
}

static Datum stand_in(void) {
  static union {
    struct varlena value;
    char bytes[TOAST_POINTER_SIZE];
  } filler;

  SET_VARSIZE_SHORT(&filler, TOAST_POINTER_SIZE);
  return PointerGetDatum(&filler);
}

static Size row_size(TupleDesc desc, Datum* values, bool* nulls) {
  bool has_nulls = memchr(nulls, true, desc->natts) != NULL;

  return MAXALIGN(SizeofHeapTupleHeader + (has_nulls ? BITMAPLEN(desc->natts) : 0)) +
         heap_compute_data_size(desc, values, nulls);
}

static bool is_toasted(Datum value) {
  /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): it is not NULL. */
  return VARATT_IS_EXTERNAL(DatumGetPointer(value)) || VARATT_IS_COMPRESSED(DatumGetPointer(value));
}

/* Errs towards true. This runs for every row that is loaded. */
static bool may_have_long_values(TupleDesc desc, const Datum* values, const bool* nulls) {
  Size most = MAXALIGN(SizeofHeapTupleHeader + BITMAPLEN(desc->natts));

  for (int i = 0; i < desc->natts; i++) {
    if (nulls[i]) continue;

    int length = TupleDescAttr(desc, i)->attlen;
    if (length == -1 && is_toasted(values[i])) return true;
    most += MAXIMUM_ALIGNOF +
            (length == -1 ? VARSIZE_ANY(DatumGetPointer(values[i])) : (Size)abs(length));
  }
  return most > TOAST_TUPLE_THRESHOLD;
}

/* Hundreds of values that each compress to less than a pointer fit a page only in that form. */
static bool fits_with_pointers(TupleDesc desc, const Datum* values, bool* nulls,
                               const Datum* aside) {
  Datum least[MaxTupleAttributeNumber];
  Size margin = 0;

  for (int i = 0; i < desc->natts; i++) {
    Form_pg_attribute column = TupleDescAttr(desc, i);
    bool is_for_toaster =
        aside[i] == 0 && !nulls[i] && column->attlen == -1 &&
        column->attstorage != TYPSTORAGE_PLAIN &&
        (is_toasted(values[i]) || VARSIZE_ANY(DatumGetPointer(values[i])) > MAX_SHORT_VALUE_BYTES);

    least[i] = aside[i] != 0 || is_for_toaster ? stand_in() : values[i];
    if (is_for_toaster) margin += MAX_BEYOND_STAND_IN;
  }
  return MAXALIGN(row_size(desc, least, nulls) + margin) <= MaxHeapTupleSize;
}

Size long_values_set_aside(TupleDesc desc, Datum* values, bool* nulls, Datum* aside) {
  Size total = 0;
  Size growth = 0;

  memset(aside, 0, desc->natts * sizeof(Datum));
  if (!may_have_long_values(desc, values, nulls)) return 0;
  for (int i = 0; i < desc->natts; i++) {
    Form_pg_attribute column = TupleDescAttr(desc, i);
    Size size = nulls[i] || column->attlen != -1 ? 0 : long_value_plain_size(column, values[i]);

    if (size == 0 || total + size > MAX_LONG_ROW_BYTES) continue;
    aside[i] = values[i];
    total += size;
    growth += size - TOAST_POINTER_SIZE;
  }
  if (total == 0 || !fits_with_pointers(desc, values, nulls, aside)) return 0;
  for (int i = 0; i < desc->natts; i++)
    if (aside[i] != 0) values[i] = stand_in();
  return growth;
}

HeapTuple long_values_put_back(HeapTuple tuple, TupleDesc desc, const Datum* aside) {
  Datum values[MaxTupleAttributeNumber];
  bool nulls[MaxTupleAttributeNumber];

  heap_deform_tuple(tuple, desc, values, nulls);
  for (int i = 0; i < desc->natts; i++)
    if (aside[i] != 0) values[i] = PointerGetDatum(PG_DETOAST_DATUM_PACKED(aside[i]));

  HeapTuple whole = heap_form_tuple(desc, values, nulls);
  for (int i = 0; i < desc->natts; i++)
    if (aside[i] != 0 && values[i] != aside[i]) pfree(DatumGetPointer(values[i]));
  return whole;
}

static HeapTuple require_fit(HeapTuple tuple) {
  if (MAXALIGN(tuple->t_len) > MaxHeapTupleSize) {
    ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
            errmsg("row is too big: size %zu, maximum size %zu", MAXALIGN(tuple->t_len),
                   MaxHeapTupleSize));
  }
  return tuple;
}

static HeapTuple toast_as_inserted(Relation rel, HeapTuple tuple, int options) {
  if (HeapTupleHasExternal(tuple) || tuple->t_len > TOAST_TUPLE_THRESHOLD)
    tuple = heap_toast_insert_or_update(rel, tuple, NULL, options);
  return require_fit(tuple);
}

HeapTuple row_prepare_for_block(Relation rel, HeapTuple tuple, int options) {
  TupleDesc desc = RelationGetDescr(rel);
  Datum values[MaxTupleAttributeNumber];
  bool nulls[MaxTupleAttributeNumber];
  Datum aside[MaxTupleAttributeNumber];

  if (!table_codes_long_values(rel)) return toast_as_inserted(rel, tuple, options);
  heap_deform_tuple(tuple, desc, values, nulls);
  if (long_values_set_aside(desc, values, nulls, aside) == 0)
    return toast_as_inserted(rel, tuple, options);

  HeapTuple rest = heap_form_tuple(desc, values, nulls);
  HeapTuple toasted = toast_as_inserted(rel, rest, options);
  HeapTuple whole = long_values_put_back(toasted, desc, aside);

  if (toasted != rest) heap_freetuple(toasted);
  heap_freetuple(rest);
  return whole;
}

HeapTuple row_prepare_for_page(Relation rel, HeapTuple tuple, int options) {
  if (tuple->t_len <= TOAST_TUPLE_THRESHOLD) return tuple;
  /* As its own old version, the row keeps the pointers that it has. */
  return require_fit(heap_toast_insert_or_update(rel, tuple, tuple, options));
}
