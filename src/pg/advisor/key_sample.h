/* The index entries of some runs of a table's pages, sorted and grouped by key. */
#ifndef AVQ_KEY_SAMPLE_H
#define AVQ_KEY_SAMPLE_H

#include "access/itup.h"
#include "common/pg_prng.h"
#include "utils/rel.h"

typedef struct SampledEntry {
  IndexTuple tuple;
  Datum first_key; /* perhaps abbreviated */
  bool first_is_null;
  uint16 run;
  BlockNumber place; /* its page, if the runs were all of the table */
} SampledEntry;

typedef struct SampledKey {
  const SampledEntry* entries;
  int count;
  int run_count;
} SampledKey;

typedef struct KeySample {
  BlockNumber table_pages;
  BlockNumber sampled_pages;
  int entry_count;
  int key_count;
  SampledKey* keys;
} KeySample;

/* Raises an error if a column's type has no order. */
void key_sample_check_columns(TupleDesc columns);
KeySample key_sample_take(Relation table, TupleDesc columns, pg_prng_state* random);

#endif
