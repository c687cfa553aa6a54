/*
 * The smaller side of a join, as a hash table. Its rows are numbered from 1, and each column that
 * is needed gets a dictionary, so that it can be worked on like a column of a block.
 *
 * If the rows do not fit in memory, they are split by hash, and loaded one part at a time.
 */
#ifndef AVQ_DIMENSION_H
#define AVQ_DIMENSION_H

#include "pg/executor/batch.h"

/* What a probe gives, apart from a row. */
enum { NO_MATCH = 0 };
#define IN_OTHER_PART PG_UINT32_MAX

typedef struct Dimension Dimension;

/*
 * The plan's columns are those of the batch from `first_column` on. Each of the `equalities` is an
 * operator with one side on them. `needed` has the batch's columns that anything else reads, and
 * `matches` will have the dimension's row for each of the batch's.
 */
typedef struct DimensionSpec {
  PlanState* plan;
  int first_column;
  List* equalities;
  const ColumnList* needed;
  const uint32* matches;
  Size memory;
} DimensionSpec;

/* About the most memory that a row with values of that size takes. */
static inline double dimension_row_bytes(Size width, int key_count, uint32 column_count) {
  return 1.5 * (double)width + 24 + 24.0 * key_count + 60.0 * column_count;
}

Dimension* dimension_create(const DimensionSpec* spec, Batch* batch, PlanState* parent);
/* The other sides of the equalities. */
List* dimension_probe_keys(const Dimension* dimension);
bool dimension_keys_have_parameters(const Dimension* dimension);

/* Runs the plan, unless that has been done. Returns the number of parts. */
uint32 dimension_read(Dimension* dimension);
/* Runs the plan likewise. */
bool dimension_is_empty(Dimension* dimension);
void dimension_load(Dimension* dimension, uint32 part);
/* The plan will be run again. */
void dimension_forget(Dimension* dimension);

uint32 dimension_probe(Dimension* dimension, const Datum* keys, const bool* nulls);
/* By row, the next with the same key; NULL if no two have one. */
const uint32* dimension_duplicates(const Dimension* dimension);
Size dimension_memory(const Dimension* dimension);

#endif
