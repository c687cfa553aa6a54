/* Estimates a locked relation by adding up its partitions, from a few of them if they are many. */
#ifndef AVQ_TALLY_H
#define AVQ_TALLY_H

#include "common/pg_prng.h"
#include "utils/rel.h"

#include "pg/advisor/size_estimate.h"

typedef struct Tally {
  pg_prng_state random;
  TupleDesc columns;
  SizeEstimate (*estimate)(struct Tally* tally, Relation part, double scale);

  int sampled_count;
  double all_pages;
  double current_bytes;
  SizeEstimate total;
  double* column_bytes;
  double* column_toast;
} Tally;

/* A table as avq, or a B-tree as avq_btree. */
Tally tally_relation(Relation rel, pg_prng_state random);
Tally tally_new_index(Relation table, TupleDesc columns, pg_prng_state random);

#endif
