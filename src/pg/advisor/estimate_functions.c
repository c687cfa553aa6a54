/* avq_estimate(), avq_estimate_columns() and avq_estimate_index(). */
#include "postgres.h"

#include <math.h>

#include "funcapi.h"
#include "storage/bufmgr.h"
#include "utils/fmgrprotos.h"

#include "pg/advisor/btree_estimate.h"
#include "pg/advisor/key_estimate.h"
#include "pg/advisor/key_sample.h"
#include "pg/advisor/page_sample.h"
#include "pg/advisor/subject.h"
#include "pg/advisor/table_estimate.h"
#include "pg/inspect/inspect.h"

enum { MAX_SAMPLED_PARTS = 8 };

/* Covers about 99 of 100 cases. */
#define INTERVAL_DEVIATIONS 2.6
/* Of a partition's size, if it is judged by another's. */
#define UNSAMPLED_DEVIATION 0.15

typedef struct Part {
  Oid id;
  double pages;
} Part;

/* Adds up a relation's partitions, from a few of them if they are many. */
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

  SizeEstimate size = tally->estimate(tally, part, scale);
  double unsampled = UNSAMPLED_DEVIATION * (scale - 1) * size.coded;
  subject_close(part);
  tally->total.plain += scale * size.plain;
  tally->total.coded += scale * size.coded;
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
    subject_close(part);
  }
  return count;
}

/* Larger parts are likelier to be picked, and stand for fewer others. */
static void add_up_parts(Tally* tally, Relation rel) {
  List* ids = subject_parts(rel);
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
  subject_close(rel);
}

static Tally tally_table_or_btree(FunctionCallInfo fcinfo, SubjectKinds kinds) {
  Relation rel = subject_open(fcinfo, kinds);
  Tally tally = {.random = subject_random(fcinfo, 1),
                 .columns = subject_columns(rel, fcinfo, NO_ARGUMENT),
                 .estimate = rel->rd_index != NULL ? estimate_btree : estimate_table};

  tally.column_bytes = palloc0(tally.columns->natts * sizeof(double));
  tally.column_toast = palloc0(tally.columns->natts * sizeof(double));
  add_up_parts(&tally, rel);
  return tally;
}

static Datum whole(double number) { return Int64GetDatum((int64)rint(Max(number, 0))); }

static double margin_of(const SizeEstimate* size) {
  /* Sizes are whole pages, so no estimate is sure to the byte. */
  return size->coded > 0 ? INTERVAL_DEVIATIONS * size->deviation + BLCKSZ : 0;
}

static Datum size_row(FunctionCallInfo fcinfo, const Tally* tally, bool with_current) {
  const SizeEstimate* size = &tally->total;
  Datum values[] = {whole(tally->current_bytes),
                    whole(size->plain),
                    whole(size->coded),
                    whole(size->coded - margin_of(size)),
                    whole(size->coded + margin_of(size)),
                    Float8GetDatum(size->plain > 0 ? size->coded / size->plain : 1),
                    whole(size->sampled_rows)};
  bool nulls[lengthof(values)] = {false};

  return inspect_result_row(fcinfo, with_current ? values : values + 1, nulls);
}

PG_FUNCTION_INFO_V1(avq_estimate);

Datum avq_estimate(PG_FUNCTION_ARGS) {
  Tally tally = tally_table_or_btree(fcinfo, TABLES_AND_BTREES);

  return size_row(fcinfo, &tally, true);
}

PG_FUNCTION_INFO_V1(avq_estimate_columns);

Datum avq_estimate_columns(PG_FUNCTION_ARGS) {
  Tally tally = tally_table_or_btree(fcinfo, TABLES_ONLY);
  ReturnSetInfo* result = (ReturnSetInfo*)fcinfo->resultinfo;

  InitMaterializedSRF(fcinfo, 0);
  for (int i = 0; i < tally.columns->natts; i++) {
    double bytes = tally.column_bytes[i] + tally.column_toast[i];
    Datum values[] = {NameGetDatum(&TupleDescAttr(tally.columns, i)->attname), whole(bytes),
                      whole(tally.column_toast[i]),
                      Float8GetDatum(bytes / Max(tally.total.coded, 1))};
    bool nulls[lengthof(values)] = {false};

    tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
  }
  return (Datum)0;
}

PG_FUNCTION_INFO_V1(avq_estimate_index);

Datum avq_estimate_index(PG_FUNCTION_ARGS) {
  Relation rel = subject_open(fcinfo, TABLES_ONLY);

  if (PG_ARGISNULL(1))
    ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("columns must not be NULL"));

  Tally tally = {.random = subject_random(fcinfo, 2),
                 .columns = subject_columns(rel, fcinfo, 1),
                 .estimate = estimate_keys};
  key_sample_check_columns(tally.columns);
  add_up_parts(&tally, rel);
  return size_row(fcinfo, &tally, false);
}
