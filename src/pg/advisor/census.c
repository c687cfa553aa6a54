#include "postgres.h"

#include <math.h>

#include "access/detoast.h"
#include "access/heaptoast.h"

#include "pg/advisor/census.h"

enum { PAGES_PER_PART = 16 };

/* A chunk's row header, identifiers and line pointer; and its entry in a B-tree. */
enum { CHUNK_OVERHEAD = 44, CHUNK_INDEX_BYTES = 23 };

static double toast_bytes_of(Datum value) {
  struct varatt_external pointer;

  VARATT_EXTERNAL_GET_POINTER(pointer, DatumGetPointer(value));
  double size = VARATT_EXTERNAL_GET_EXTSIZE(pointer);
  double chunks = ceil(size / TOAST_MAX_CHUNK_SIZE);
  return size + chunks * (CHUNK_OVERHEAD + CHUNK_INDEX_BYTES);
}

/* See stored_row.h. */
static bool is_yet_to_be_written(Datum value) {
  struct varatt_external pointer;

  VARATT_EXTERNAL_GET_POINTER(pointer, DatumGetPointer(value));
  return !OidIsValid(pointer.va_toastrelid);
}

void totals_add_row(RowTotals* totals, HeapTuple tuple, TupleDesc desc, double* column_toast,
                    double weight) {
  totals->rows++;
  totals->heap_bytes += (double)(MAXALIGN(tuple->t_len) + sizeof(ItemIdData));
  if (!HeapTupleHasExternal(tuple)) return;

  Datum values[MaxTupleAttributeNumber];
  bool nulls[MaxTupleAttributeNumber];
  heap_deform_tuple(tuple, desc, values, nulls);
  for (int i = 0; i < desc->natts; i++) {
    if (nulls[i] || TupleDescAttr(desc, i)->attlen != -1 ||
        !VARATT_IS_EXTERNAL_ONDISK(DatumGetPointer(values[i])))
      continue;
    totals->toast_bytes += toast_bytes_of(values[i]);
    if (is_yet_to_be_written(values[i])) totals->new_toast_bytes += toast_bytes_of(values[i]);
    column_toast[i] += weight * toast_bytes_of(values[i]);
  }
}

/* Neighbouring pages' differences measure the noise, without counting a trend as noise. */
static void add_page(double* total, double* variance, double value, double before, double weight) {
  *total += weight * value;
  *variance += weight * (weight - 1) * pow(value - before, 2) / 2;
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

    for (page_sample_seek(sample, page, page + 1); page_sample_next(sample);)
      totals_add_row(&found, page_sample_tuple(sample), RelationGetDescr(sample->rel), column_toast,
                     weight);
    if (i == 0) before = found;
    add_page(&census.total.rows, &census.variance.rows, found.rows, before.rows, weight);
    add_page(&census.total.heap_bytes, &census.variance.heap_bytes, found.heap_bytes,
             before.heap_bytes, weight);
    add_page(&census.total.toast_bytes, &census.variance.toast_bytes, found.toast_bytes,
             before.toast_bytes, weight);
    census.total.new_toast_bytes += weight * found.new_toast_bytes;
    before = found;
  }
  return census;
}
