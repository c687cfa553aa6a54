/* avq_sample_cf(): the SampleCF estimator of Idreos, Kaushik, Narasayya and Ramamurthy. */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/tuplesort.h"
#include "utils/typcache.h"

#include "pg/advisor/census.h"
#include "pg/advisor/subject.h"
#include "pg/advisor/trial.h"
#include "pg/compat/server.h"

enum { FRACTION_ARGUMENT = 1, COLUMNS_ARGUMENT, METHOD_ARGUMENT, SEED_ARGUMENT };

/* Without a fraction, a hundredth of the pages' rows, but those of at least so many pages. */
#define DEFAULT_FRACTION 0.01
enum { MIN_DEFAULT_PAGES = 300 };

typedef enum Method { NULL_SUPPRESSION, DICTIONARY, AVQ } Method;

typedef struct Sample {
  Method method;
  TupleDesc columns;
  int* widths; /* in bytes, as declared; 0 if the type has none */
  double rows;
  double plain_bytes;
  double coded_bytes;

  Tuplesortstate* values; /* each after its column's index, for the dictionary */
  RowFormer* former;      /* for the partition that is being read */
  RowBatch batch;
} Sample;

static Method method_named(FunctionCallInfo fcinfo) {
  static const char* const names[] = {
      [NULL_SUPPRESSION] = "null_suppression", [DICTIONARY] = "dictionary", [AVQ] = "avq"};
  const char* name = PG_ARGISNULL(METHOD_ARGUMENT)
                         ? names[AVQ]
                         : text_to_cstring(PG_GETARG_TEXT_PP(METHOD_ARGUMENT));

  for (size_t method = 0; method < lengthof(names); method++)
    if (strcmp(name, names[method]) == 0) return method;
  ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
          errmsg("there is no method \"%s\"", name),
          errhint("The methods are null_suppression, dictionary and avq."));
}

static double fraction_of(FunctionCallInfo fcinfo, List* parts) {
  double pages = 0;
  ListCell* cell;

  if (!PG_ARGISNULL(FRACTION_ARGUMENT)) {
    double fraction = PG_GETARG_FLOAT8(FRACTION_ARGUMENT);

    if (fraction > 0 && fraction <= 1) return fraction;
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("the fraction must be above 0 and at most 1"));
  }
  foreach (cell, parts) {
    Relation part = subject_open_part(lfirst_oid(cell));

    if (part == NULL) continue;
    pages += page_sample_extent(part);
    inspect_unlock(part);
  }
  return Max(MIN_DEFAULT_PAGES / Max(pages, MIN_DEFAULT_PAGES), DEFAULT_FRACTION);
}

static int declared_width(Form_pg_attribute column) {
  int32 modifier = column->atttypmod;
  Oid type = getBaseTypeAndTypmod(column->atttypid, &modifier);

  return type == BPCHAROID && modifier >= VARHDRSZ ? modifier - VARHDRSZ : Max(column->attlen, 0);
}

/* A value's own bytes, without a length header. */
typedef struct Field {
  const char* bytes;
  Size size;
} Field;

static Field field_of(Form_pg_attribute column, const Datum* value) {
  if (column->attbyval) return (Field){(const char*)value, column->attlen};
  if (column->attlen != -1)
    return (Field){DatumGetPointer(*value), datumGetSize(*value, false, column->attlen)};

  const struct varlena* plain = PG_DETOAST_DATUM_PACKED(*value);
  return (Field){VARDATA_ANY(plain), VARSIZE_ANY_EXHDR(plain)};
}

/* The paper's log k and p: the whole bytes that can count so far. */
static double bytes_to_count(double most) { return Max(ceil(log2(most + 1) / BITS_PER_BYTE), 1); }

static void suppress_nulls(Sample* sample, int column, Field field, double width) {
  /* A number's leading zeros are its last bytes. */
  char filler = TupleDescAttr(sample->columns, column)->attlen > 0 ? '\0' : ' ';

  while (field.size > 0 && field.bytes[field.size - 1] == filler) field.size--;
  sample->coded_bytes += bytes_to_count(width) + (double)field.size;
}

static void collect_value(Sample* sample, uint16 column, Field field) {
  bytea* tagged = palloc(VARHDRSZ + sizeof(column) + field.size);

  SET_VARSIZE(tagged, VARHDRSZ + sizeof(column) + field.size);
  memcpy(VARDATA(tagged), &column, sizeof(column));
  memcpy(VARDATA(tagged) + sizeof(column), field.bytes, field.size);
  tuplesort_putdatum(sample->values, PointerGetDatum(tagged), false);
}

static void code_batch(Sample* sample) {
  Trial trial = trial_of(&sample->batch, 0, sample->batch.count, sample->columns, HEAP_PAGE_SPACE);

  sample->coded_bytes += trial.coded_bytes;
  row_batch_clear(&sample->batch);
}

static void add_to_batch(Sample* sample, Datum* values, bool* nulls) {
  RowTotals bytes = {0};

  if (!row_batch_has_room(&sample->batch, false)) code_batch(sample);

  StoredRow row = row_former_form(sample->former, values, nulls);
  row_former_add_to(sample->former, &row, &sample->batch);
  totals_add_row(&bytes, &row, sample->columns, NULL, 0);
  sample->plain_bytes += bytes.heap_bytes + Max(bytes.toast_bytes - bytes.kept_toast_bytes, 0);
}

static void add_row(Sample* sample, Datum* values, bool* nulls) {
  sample->rows++;
  if (sample->method == AVQ) {
    add_to_batch(sample, values, nulls);
    return;
  }
  for (int i = 0; i < sample->columns->natts; i++) {
    Field field =
        nulls[i] ? (Field){"", 0} : field_of(TupleDescAttr(sample->columns, i), &values[i]);
    double width = Max((double)field.size, sample->widths[i]);

    sample->plain_bytes += width;
    if (sample->method == NULL_SUPPRESSION)
      suppress_nulls(sample, i, field, width);
    else if (!nulls[i])
      collect_value(sample, (uint16)i, field);
  }
}

/* In a sample with replacement, how often one of many rows is drawn has Poisson's distribution. */
static int times_drawn(pg_prng_state* random, double fraction, double chance_of_none) {
  int times = 0;

  if (fraction == 1) return 1;
  for (double product = pg_prng_double(random); product > chance_of_none;
       product *= pg_prng_double(random))
    times++;
  return times;
}

static void sample_part(Sample* sample, Relation part, double fraction, pg_prng_state* random) {
  MemoryContext scratch =
      AllocSetContextCreate(CurrentMemoryContext, "avq sampled row", ALLOCSET_DEFAULT_SIZES);
  AttrNumber* numbers = subject_column_numbers(part, sample->columns);
  double chance_of_none = exp(-fraction);
  Datum values[MaxTupleAttributeNumber];
  bool nulls[MaxTupleAttributeNumber];
  PageSample pages;

  sample->former = row_former_create(sample->columns, part);
  page_sample_open(&pages, part);
  for (page_sample_seek(&pages, 0, pages.page_count); page_sample_next(&pages);) {
    for (int times = times_drawn(random, fraction, chance_of_none); times > 0; times--) {
      for (int i = 0; i < sample->columns->natts; i++)
        values[i] = slot_getattr(pages.slot, numbers[i], &nulls[i]);

      MemoryContext caller = MemoryContextSwitchTo(scratch);
      add_row(sample, values, nulls);
      MemoryContextSwitchTo(caller);
      MemoryContextReset(scratch);
    }
  }
  page_sample_close(&pages);
  row_former_free(sample->former);
  MemoryContextDelete(scratch);
}

/* One dictionary for each column, of its distinct values, and a pointer for each row. */
static void add_up_dictionaries(Sample* sample) {
  double* distinct = palloc0(sample->columns->natts * sizeof(double));
  Datum previous = 0;
  Datum next;
  bool is_null;

  tuplesort_performsort(sample->values);
  while (sort_next_datum(sample->values, &next, &is_null)) {
    const bytea* tagged = (const bytea*)DatumGetPointer(next);
    uint16 column;

    CHECK_FOR_INTERRUPTS();
    if (previous == 0 || !datumIsEqual(previous, next, false, -1)) {
      memcpy(&column, VARDATA(tagged), sizeof(column));
      distinct[column]++;
      sample->coded_bytes += (double)(VARSIZE(tagged) - VARHDRSZ - sizeof(column));
    }
    if (previous != 0) pfree(DatumGetPointer(previous));
    previous = next;
  }
  tuplesort_end(sample->values);
  for (int i = 0; i < sample->columns->natts; i++)
    sample->coded_bytes += sample->rows * bytes_to_count(distinct[i]);
}

static void start_sample(Sample* sample) {
  sample->widths = palloc(sample->columns->natts * sizeof(int));
  for (int i = 0; i < sample->columns->natts; i++)
    sample->widths[i] = declared_width(TupleDescAttr(sample->columns, i));
  row_batch_init(&sample->batch, CurrentMemoryContext, sample->columns);
  if (sample->method != DICTIONARY) return;
  sample->values =
      tuplesort_begin_datum(BYTEAOID, lookup_type_cache(BYTEAOID, TYPECACHE_LT_OPR)->lt_opr,
                            InvalidOid, false, work_mem, NULL, TUPLESORT_NONE);
}

PG_FUNCTION_INFO_V1(avq_sample_cf);

Datum avq_sample_cf(PG_FUNCTION_ARGS) {
  Relation rel = subject_open(fcinfo, TABLES_ONLY);
  List* parts = inspect_parts(rel);
  Sample sample = {.method = method_named(fcinfo),
                   .columns = subject_columns(rel, fcinfo, COLUMNS_ARGUMENT)};
  double fraction = fraction_of(fcinfo, parts);
  pg_prng_state random = subject_random(fcinfo, SEED_ARGUMENT);
  ListCell* cell;

  start_sample(&sample);
  foreach (cell, parts) {
    Relation part = subject_open_part(lfirst_oid(cell));

    if (part == NULL) continue;
    sample_part(&sample, part, fraction, &random);
    inspect_unlock(part);
  }
  inspect_unlock(rel);

  if (sample.method == DICTIONARY) add_up_dictionaries(&sample);
  if (sample.method == AVQ) code_batch(&sample);
  avq_encoder_release();
  if (sample.plain_bytes == 0) PG_RETURN_NULL();
  PG_RETURN_FLOAT8(sample.coded_bytes / sample.plain_bytes);
}
