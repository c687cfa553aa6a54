#include "postgres.h"

#include <math.h>

#include "storage/bufmgr.h"
#include "utils/fmgrprotos.h"

#include "pg/advisor/btree_estimate.h"
#include "pg/advisor/key_estimate.h"
#include "pg/advisor/page_sample.h"
#include "pg/advisor/subject.h"
#include "pg/advisor/table_estimate.h"
#include "pg/advisor/tally.h"

enum { MAX_SAMPLED_PARTS = 8 };

/* Of a partition's size, if it is judged by another's. */
#define UNSAMPLED_DEVIATION 0.15

typedef struct Part {
  Oid id;
  double pages;
} Part;

static SizeEstimate estimate_table(Tally* tally, Relation part, double scale) {
  TableEstimate table =
      table_estimate(part, &tally->random, tally->sampled_count, tally->all_pages);
  AttrNumber* numbers = subject_column_numbers(part, tally->columns);

  for (int i = 0; i < tally->columns->natts; i++) {
    tally->column_bytes[i] += scale * table.coded_bytes[numbers[i] - 1];
    tally->column_toast[i] += scale * table.toast_bytes[numbers[i] - 1];
  }
  return table.size;
}

static SizeEstimate estimate_btree(Tally* tally, Relation part, double scale) {
  return btree_estimate(part, &tally->random);
}

static SizeEstimate estimate_keys(Tally* tally, Relation part, double scale) {
  return key_estimate(part, tally->columns, &tally->random);
}

static void add_part(Tally* tally, Oid id, double scale) {
  Relation part = subject_open_part(id);

  if (part == NULL) return;

  Caller caller = inspect_become_owner(part);
  SizeEstimate size = tally->estimate(tally, part, scale);
  inspect_become_caller(&caller);
  inspect_unlock(part);
  Assert(size.plain >= 0 && size.coded >= 0 && size.deviation >= 0);

  double unsampled = UNSAMPLED_DEVIATION * (scale - 1) * size.coded;
  tally->total.plain += scale * size.plain;
  tally->total.coded += scale * size.coded;
  tally->total.kept_toast += scale * size.kept_toast;
  tally->total.sampled_rows += size.sampled_rows;
  /* Partitions are alike, so their errors do not cancel. */
  tally->total.deviation += hypot(scale * size.deviation, unsampled / sqrt(tally->sampled_count));
}

static int measure_parts(Tally* tally, List* ids, Part* parts) {
  int count = 0;
  ListCell* cell;

  foreach (cell, ids) {
    Relation part = subject_open_part(lfirst_oid(cell));

    if (part == NULL) continue;
    /* Even an empty one takes some room. */
    double pages =
        1.0 + (part->rd_index != NULL ? RelationGetNumberOfBlocks(part) : page_sample_extent(part));
    tally->current_bytes +=
        (double)DatumGetInt64(DirectFunctionCall1(pg_table_size, lfirst_oid(cell)));
    tally->all_pages += pages;
    parts[count++] = (Part){lfirst_oid(cell), pages};
    inspect_unlock(part);
  }
  return count;
}

/* Larger parts are likelier to be picked, and stand for fewer others. */
static void add_up_parts(Tally* tally, Relation rel) {
  List* ids = inspect_parts(rel);
  Part* parts = palloc(list_length(ids) * sizeof(Part));
  int count = measure_parts(tally, ids, parts);
  double stride = tally->all_pages / MAX_SAMPLED_PARTS;
  double passed = count > MAX_SAMPLED_PARTS ? stride * pg_prng_double(&tally->random) : 0;

  tally->sampled_count = Min(count, MAX_SAMPLED_PARTS);
  for (const Part* part = parts; part < parts + count; part++) {
    double picks = floor((passed + part->pages) / stride) - floor(passed / stride);

    if (count <= MAX_SAMPLED_PARTS)
      add_part(tally, part->id, 1);
    else if (picks > 0)
      add_part(tally, part->id, picks * stride / part->pages);
    passed += part->pages;
  }
}

Tally tally_relation(Relation rel, pg_prng_state random) {
  Tally tally = {.random = random,
                 .columns = subject_all_columns(rel),
                 .estimate = rel->rd_index != NULL ? estimate_btree : estimate_table};

  tally.column_bytes = palloc0(tally.columns->natts * sizeof(double));
  tally.column_toast = palloc0(tally.columns->natts * sizeof(double));
  add_up_parts(&tally, rel);
  return tally;
}

Tally tally_new_index(Relation table, TupleDesc columns, pg_prng_state random) {
  Tally tally = {.random = random, .columns = columns, .estimate = estimate_keys};

  add_up_parts(&tally, table);
  return tally;
}
