#include "postgres.h"

#include <math.h>

#include "utils/builtins.h"
#include "utils/sortsupport.h"
#include "utils/typcache.h"

#include "pg/advisor/key_sample.h"
#include "pg/advisor/page_sample.h"
#include "pg/advisor/subject.h"
#include "pg/index/entries.h"

enum {
  RUNS = 40,
  RUN_ROWS = 1000,
  MAX_RUN_PAGES = 32,
  /* A table of up to so many times the sample is taken whole. */
  MAX_WHOLE_SAMPLES = 2,
};

typedef struct Sampler {
  PageSample pages;
  TupleDesc columns;
  AttrNumber* numbers;
  SortSupportData orders[INDEX_MAX_KEYS];
  SampledEntry* entries;
  int count;
  int capacity;
} Sampler;

static Oid less_than(Form_pg_attribute column) {
  Oid operator_id = lookup_type_cache(column->atttypid, TYPECACHE_LT_OPR)->lt_opr;

  if (OidIsValid(operator_id)) return operator_id;
  ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
          errmsg("column \"%s\" cannot be indexed, as type %s has no order",
                 NameStr(column->attname), format_type_be(column->atttypid)));
}

void key_sample_check_columns(TupleDesc columns) {
  if (columns->natts > INDEX_MAX_KEYS) {
    ereport(ERROR, errcode(ERRCODE_TOO_MANY_COLUMNS),
            errmsg("an index has at most %d columns", INDEX_MAX_KEYS));
  }
  for (int i = 0; i < columns->natts; i++) less_than(TupleDescAttr(columns, i));
}

static void prepare_orders(Sampler* sampler) {
  for (int i = 0; i < sampler->columns->natts; i++) {
    Form_pg_attribute column = TupleDescAttr(sampler->columns, i);

    sampler->orders[i] = (SortSupportData){.ssup_cxt = CurrentMemoryContext,
                                           .ssup_collation = column->attcollation,
                                           .abbreviate = i == 0};
    PrepareSortSupportFromOrderingOp(less_than(column), &sampler->orders[i]);
  }
}

static void add_entry(Sampler* sampler, int run, BlockNumber place) {
  TupleTableSlot* slot = sampler->pages.slot;
  SortSupport first = &sampler->orders[0];
  Datum values[INDEX_MAX_KEYS];
  bool nulls[INDEX_MAX_KEYS];
  SampledEntry entry = {.run = run, .place = place};

  for (int i = 0; i < sampler->columns->natts; i++)
    values[i] = slot_getattr(slot, sampler->numbers[i], &nulls[i]);
  entry.tuple = index_form_tuple(sampler->columns, values, nulls);
  entry.tuple->t_tid = slot->tts_tid;
  if (IndexTupleSize(entry.tuple) > MAX_ENTRY_SIZE) {
    ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
            errmsg("a key of %zu bytes is too large for an index", IndexTupleSize(entry.tuple)));
  }
  entry.first_key = index_getattr(entry.tuple, 1, sampler->columns, &entry.first_is_null);
  if (first->abbrev_converter != NULL && !entry.first_is_null)
    entry.first_key = first->abbrev_converter(entry.first_key, first);

  if (sampler->count == sampler->capacity) {
    sampler->capacity *= 2;
    sampler->entries = repalloc(sampler->entries, sampler->capacity * sizeof(SampledEntry));
  }
  sampler->entries[sampler->count++] = entry;
}

static int compare_keys(const SampledEntry* left, const SampledEntry* right, Sampler* sampler) {
  SortSupport orders = sampler->orders;
  int order = ApplySortComparator(left->first_key, left->first_is_null, right->first_key,
                                  right->first_is_null, &orders[0]);

  for (int i = orders[0].abbrev_converter != NULL ? 0 : 1;
       order == 0 && i < sampler->columns->natts; i++) {
    NullableDatum a;
    NullableDatum b;

    a.value = index_getattr(left->tuple, i + 1, sampler->columns, &a.isnull);
    b.value = index_getattr(right->tuple, i + 1, sampler->columns, &b.isnull);
    order = (i == 0 ? ApplySortAbbrevFullComparator : ApplySortComparator)(
        a.value, a.isnull, b.value, b.isnull, &orders[i]);
  }
  return order;
}

static int compare_entries(const void* left_entry, const void* right_entry, void* sampler) {
  const SampledEntry* left = left_entry;
  const SampledEntry* right = right_entry;
  int order = compare_keys(left, right, sampler);

  return order != 0 ? order : ItemPointerCompare(&left->tuple->t_tid, &right->tuple->t_tid);
}

static BlockNumber run_length(Sampler* sampler, pg_prng_state* random) {
  enum { LOOKS = 8 };
  double rows = 0;

  for (int look = 0; look < LOOKS; look++) {
    BlockNumber page = random_start(random, sampler->pages.page_count, look, LOOKS, 1);

    for (page_sample_seek(&sampler->pages, page, page + 1); page_sample_next(&sampler->pages);)
      rows++;
  }
  return (BlockNumber)Min(ceil(RUN_ROWS * LOOKS / Max(rows, 1)), MAX_RUN_PAGES);
}

/* Returns the pages that it has read. */
static BlockNumber read_runs(Sampler* sampler, pg_prng_state* random) {
  BlockNumber pages = sampler->pages.page_count;
  BlockNumber length = run_length(sampler, random);
  int runs = pages <= MAX_WHOLE_SAMPLES * RUNS * length ? 1 : RUNS;

  if (runs == 1) length = pages;
  for (int run = 0; run < runs; run++) {
    BlockNumber first = random_start(random, pages, run, runs, length);

    for (page_sample_seek(&sampler->pages, first, first + length);
         page_sample_next(&sampler->pages);)
      add_entry(sampler, run,
                run * length + ItemPointerGetBlockNumber(&sampler->pages.slot->tts_tid) - first);
  }
  return runs * length;
}

KeySample key_sample_take(Relation table, TupleDesc columns, pg_prng_state* random) {
  Sampler sampler = {.columns = columns,
                     .numbers = subject_column_numbers(table, columns),
                     .entries = palloc(RUN_ROWS * sizeof(SampledEntry)),
                     .capacity = RUN_ROWS};

  prepare_orders(&sampler);
  page_sample_open(&sampler.pages, table);
  KeySample sample = {.table_pages = sampler.pages.page_count,
                      .sampled_pages = read_runs(&sampler, random)};
  page_sample_close(&sampler.pages);

  qsort_interruptible(sampler.entries, sampler.count, sizeof(SampledEntry), compare_entries,
                      &sampler);
  sample.entry_count = sampler.count;
  sample.keys = palloc0(sampler.count * sizeof(SampledKey));
  for (const SampledEntry* entry = sampler.entries; entry < sampler.entries + sampler.count;
       entry++) {
    bool is_new = entry == sampler.entries || compare_keys(entry - 1, entry, &sampler) != 0;

    if (is_new) sample.keys[sample.key_count++].entries = entry;
    sample.keys[sample.key_count - 1].count++;
    sample.keys[sample.key_count - 1].run_count += is_new || entry->run != entry[-1].run;
  }
  return sample;
}
