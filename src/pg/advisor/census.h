/* Adds up the live rows of a table, from single pages that are spread over it. */
#ifndef AVQ_CENSUS_H
#define AVQ_CENSUS_H

#include "pg/advisor/page_sample.h"

typedef struct RowTotals {
  double rows;
  double batch_bytes;      /* that the encoder is given */
  double heap_bytes;       /* that the rows take on a heap's pages */
  double toast_bytes;      /* of a heap, with the TOAST table's index */
  double new_toast_bytes;  /* the part of those that only a rewrite would write */
  double kept_toast_bytes; /* of the values that a block would not hold */
} RowTotals;

typedef struct Census {
  RowTotals total;
  RowTotals variance;
} Census;

/* `column_toast` may be NULL, or has each column's kept TOAST bytes added to it, times the weight.
 */
void totals_add_row(RowTotals* totals, const StoredRow* row, TupleDesc desc, double* column_toast,
                    double weight);

/* Of one of the table's `parts`. */
Census census_take(PageSample* sample, pg_prng_state* random, int part, int parts,
                   double* column_toast);

#endif
