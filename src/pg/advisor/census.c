#include "postgres.h"

#include <math.h>

#include "access/detoast.h"
#include "access/heaptoast.h"

#include "pg/advisor/census.h"

enum { PAGES_PER_PART = 16 };

/* A chunk's row header, identifiers and length; and its entry in a B-tree. */
enum { CHUNK_HEADER_BYTES = 36, CHUNK_INDEX_BYTES = 23 };
/* Filling so many pages with equal values shows how well they fit. */
enum { PAGES_FILLED = 12 };

/* A page holds four full chunks, or three and a value's last, which can leave much of it empty. */
static double page_bytes_per_byte(Size value_size) {
  Size left = value_size;
  Size placed = 0;

  for (int page = 0; page < PAGES_FILLED; page++) {
    for (Size room = HEAP_PAGE_SPACE;;) {
      Size chunk = Min(left, TOAST_MAX_CHUNK_SIZE);
      Size row = MAXALIGN(CHUNK_HEADER_BYTES + chunk) + sizeof(ItemIdData);

      if (row > room) break;
      room -= row;
      placed += chunk;
      left = left > chunk ? left - chunk : value_size;
    }
  }
  return (double)PAGES_FILLED * BLCKSZ / (double)Max(placed, 1);
}

static double toast_bytes_of(Datum value) {
  struct varatt_external pointer;

  VARATT_EXTERNAL_GET_POINTER(pointer, DatumGetPointer(value));
  double size = VARATT_EXTERNAL_GET_EXTSIZE(pointer);
  double chunks = ceil(size / TOAST_MAX_CHUNK_SIZE);
  return size * page_bytes_per_byte((Size)size) + chunks * CHUNK_INDEX_BYTES;
}

/* See stored_row.h. */
static bool is_yet_to_be_written(Datum value) {
  struct varatt_external pointer;

  VARATT_EXTERNAL_GET_POINTER(pointer, DatumGetPointer(value));
  return !OidIsValid(pointer.va_toastrelid);
}

typedef struct ToastBytes {
  double all;
  double unwritten;
} ToastBytes;

static ToastBytes toast_of_row(HeapTuple tuple, TupleDesc desc, double* column_toast,
                               double weight) {
  Datum values[MaxTupleAttributeNumber];
  bool nulls[MaxTupleAttributeNumber];
  ToastBytes bytes = {0};

  if (!HeapTupleHasExternal(tuple)) return bytes;
  heap_deform_tuple(tuple, desc, values, nulls);
  for (int i = 0; i < desc->natts; i++) {
    if (nulls[i] || TupleDescAttr(desc, i)->attlen != -1 ||
        !VARATT_IS_EXTERNAL_ONDISK(DatumGetPointer(values[i])))
      continue;
    bytes.all += toast_bytes_of(values[i]);
    if (is_yet_to_be_written(values[i])) bytes.unwritten += toast_bytes_of(values[i]);
    if (column_toast != NULL) column_toast[i] += weight * toast_bytes_of(values[i]);
  }
  return bytes;
}

void totals_add_row(RowTotals* totals, const StoredRow* row, TupleDesc desc, double* column_toast,
                    double weight) {
  ToastBytes in_heap = toast_of_row(row->in_heap, desc, NULL, 0);

  totals->rows++;
  totals->batch_bytes += (double)(heap_bytes_of(row->outline) + row->long_bytes);
  totals->heap_bytes += (double)heap_bytes_of(row->in_heap);
  totals->toast_bytes += in_heap.all;
  totals->new_toast_bytes += in_heap.unwritten;
  totals->kept_toast_bytes += toast_of_row(row->outline, desc, column_toast, weight).all;
}

/* Neighbouring pages' differences measure the noise, without counting a trend as noise. */
static void add_page(double* total, double* variance, double value, double before, double weight) {
  *total += weight * value;
  *variance += weight * (weight - 1) * pow(value - before, 2) / 2;
}

static void add_totals(Census* census, const RowTotals* found, const RowTotals* before,
                       double weight) {
  RowTotals* total = &census->total;
  RowTotals* variance = &census->variance;

  add_page(&total->rows, &variance->rows, found->rows, before->rows, weight);
  add_page(&total->batch_bytes, &variance->batch_bytes, found->batch_bytes, before->batch_bytes,
           weight);
  add_page(&total->toast_bytes, &variance->toast_bytes, found->toast_bytes, before->toast_bytes,
           weight);
  add_page(&total->kept_toast_bytes, &variance->kept_toast_bytes, found->kept_toast_bytes,
           before->kept_toast_bytes, weight);
  total->heap_bytes += weight * found->heap_bytes;
  total->new_toast_bytes += weight * found->new_toast_bytes;
}

Census census_take(PageSample* sample, pg_prng_state* random, int part, int parts,
                   double* column_toast) {
  BlockNumber first = part_start(sample->page_count, part, parts);
  BlockNumber count = part_start(sample->page_count, part + 1, parts) - first;
  int taken = (int)Min(count, PAGES_PER_PART);
  double weight = (double)count / Max(taken, 1);
  RowTotals before = {0};
  Census census = {0};

  for (int i = 0; i < taken; i++) {
    BlockNumber page = first + random_start(random, count, i, taken, 1);
    RowTotals found = {0};

    for (page_sample_seek(sample, page, page + 1); page_sample_next(sample);) {
      StoredRow row = page_sample_row(sample);

      totals_add_row(&found, &row, RelationGetDescr(sample->rel), column_toast, weight);
    }
    if (i == 0) before = found;
    add_totals(&census, &found, &before, weight);
    before = found;
  }
  return census;
}
