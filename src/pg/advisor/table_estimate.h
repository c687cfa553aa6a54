/* What one table would take as avq. docs/advisor.md describes the method. */
#ifndef AVQ_TABLE_ESTIMATE_H
#define AVQ_TABLE_ESTIMATE_H

#include "common/pg_prng.h"
#include "utils/rel.h"

#include "core/avq_fetch.h"
#include "pg/advisor/size_estimate.h"

typedef struct TableEstimate {
  SizeEstimate size;
  double rows;
  double block_count;
  /* By attribute. */
  double* coded_bytes;
  double* toast_bytes;
  double* spreads;
  AvqColumnCosts* costs;
} TableEstimate;

/* The table is one of `sampled_count` that stand for `all_pages` and share the effort. */
TableEstimate table_estimate(Relation rel, pg_prng_state* random, int sampled_count,
                             double all_pages);

#endif
