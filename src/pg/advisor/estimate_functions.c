/* avq_estimate(), avq_estimate_columns() and avq_estimate_index(). */
#include "postgres.h"

#include <math.h>

#include "funcapi.h"

#include "pg/advisor/key_sample.h"
#include "pg/advisor/subject.h"
#include "pg/advisor/tally.h"

/* Covers about 99 of 100 cases. */
#define INTERVAL_DEVIATIONS 2.6

static Tally tally_table_or_btree(FunctionCallInfo fcinfo, SubjectKinds kinds) {
  Relation rel = subject_open(fcinfo, kinds);
  Tally tally = tally_relation(rel, subject_random(fcinfo, 1));

  inspect_unlock(rel);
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

  TupleDesc columns = subject_columns(rel, fcinfo, 1);
  key_sample_check_columns(columns);

  Tally tally = tally_new_index(rel, columns, subject_random(fcinfo, 2));
  inspect_unlock(rel);
  return size_row(fcinfo, &tally, false);
}
