#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "utils/memutils.h"

#include "core/avq_estimate.h"
#include "pg/advisor/index_sizer.h"
#include "pg/advisor/key_estimate.h"
#include "pg/advisor/key_sample.h"
#include "pg/advisor/page_sample.h"

#define MODEL_DEVIATION 0.07
/* Closer keys make smaller differences, but never remove the cost of TIDs and runs. */
#define MAX_SAVING_BY_DENSITY 0.5

enum {
  THINNING = 4,
  /* A shorter pattern of TIDs would code too well when it is repeated. */
  MIN_REPEATED_ENTRIES = 64,
};

/* Some of the sample's keys, each of which stands for more entries than the sample has of it. */
typedef struct KeyClass {
  int count;
  const SampledKey** keys;
  double* entry_totals; /* running */
} KeyClass;

typedef struct Estimator {
  KeySample sample;
  TupleDesc columns;
  pg_prng_state* random;
  double growth;
  double rare_places;
  IndexSizer sizer;
} Estimator;

static bool is_rare(const SampledKey* key) { return key->run_count <= AVQ_MAX_RARE_RUNS; }

/* With a stride, only the keys that start in some of the runs. */
static KeyClass class_of(const KeySample* sample, bool rare, int stride) {
  KeyClass class = {.keys = palloc(sample->key_count * sizeof(SampledKey*)),
                    .entry_totals = palloc(sample->key_count * sizeof(double))};
  double entries = 0;

  for (const SampledKey* key = sample->keys; key < sample->keys + sample->key_count; key++) {
    if (is_rare(key) != rare || key->entries[0].run % stride != 0) continue;
    class.entry_totals[class.count] = entries += key->count;
    class.keys[class.count++] = key;
  }
  return class;
}

static double entries_in(const KeyClass* class) {
  return class->count > 0 ? class->entry_totals[class->count - 1] : 0;
}

static void add_at(Estimator* estimator, const SampledEntry* entry, uint64 page,
                   OffsetNumber offset) {
  EntryTuple moved;

  memcpy(&moved, entry->tuple, IndexTupleSize(entry->tuple));
  ItemPointerSet(&moved.header.t_tid, (BlockNumber)page, offset);
  index_sizer_add(&estimator->sizer, &moved.header);
}

static OffsetNumber offset_of(const SampledEntry* entry) { return entry->tuple->t_tid.ip_posid; }

/* As if the table were the sample, over and over. */
static void add_repeated(Estimator* estimator, const SampledKey* key, double limit) {
  double count = Min(rint(key->count * estimator->growth), limit - estimator->sizer.entries);

  for (int i = 0; i < count; i++) {
    const SampledEntry* entry = &key->entries[i % key->count];

    add_at(estimator, entry,
           entry->place + (uint64)(i / key->count) * estimator->sample.sampled_pages,
           offset_of(entry));
  }
}

static OffsetNumber random_offset(Estimator* estimator) {
  const KeySample* sample = &estimator->sample;

  return offset_of(&sample->keys[0].entries[pg_prng_uint64_range(estimator->random, 0,
                                                                 sample->entry_count - 1)]);
}

/* Its entries in one run are repeated at random places, which come in ascending order. */
static void add_scattered(Estimator* estimator, const SampledKey* key, int places, double limit) {
  const SampledEntry* first = key->entries;
  bool lie_apart = places > 1 && key->count < 2 * key->run_count;
  double position = 0;

  for (int left = places; left > 0 && estimator->sizer.entries < limit; left--) {
    position += (1 - position) * (1 - pow(pg_prng_double(estimator->random), 1.0 / left));

    uint64 start = places == 1 ? ItemPointerGetBlockNumber(&first->tuple->t_tid)
                               : (uint64)(position * estimator->sample.table_pages);
    for (const SampledEntry* entry = first; entry < first + key->count && entry->run == first->run;
         entry++) {
      add_at(estimator, entry, start + entry->place - first->place,
             lie_apart ? random_offset(estimator) : offset_of(entry));
    }
  }
}

static void add_key(Estimator* estimator, const SampledKey* key, double limit) {
  double places = is_rare(key) ? estimator->rare_places : key->run_count * estimator->growth;

  if (key->count >= MIN_REPEATED_ENTRIES && !is_rare(key))
    add_repeated(estimator, key, limit);
  else
    add_scattered(estimator, key, (int)(places + pg_prng_double(estimator->random)), limit);
}

/* The leaves that each entry takes, in stretches of the index that have only this class's keys. */
static double leaves_per_entry(Estimator* estimator, const KeyClass* class) {
  double windows = Min(INDEX_WINDOWS, ceil(entries_in(class) / WINDOW_ENTRIES));

  index_sizer_start(&estimator->sizer, estimator->columns, DEFAULT_TREE_FILLFACTOR);
  for (int window = 0; window < windows; window++) {
    double limit = estimator->sizer.entries + WINDOW_ENTRIES;

    CHECK_FOR_INTERRUPTS();
    for (int i = pick_by_weight(class->entry_totals, class->count, window / windows);
         i < class->count && estimator->sizer.entries < limit; i++)
      add_key(estimator, class->keys[i], limit);
  }
  return index_sizer_finish(&estimator->sizer);
}

/* The table has rare keys between the sample's. Taking keys away shows what adding them does. */
static double leaves_of_rare_keys(Estimator* estimator, const KeyClass* rare, double entries) {
  KeyClass thin = class_of(&estimator->sample, true, THINNING);
  double thin_rate = leaves_per_entry(estimator, &thin);
  double rate = leaves_per_entry(estimator, rare);
  double places = 0;

  for (int i = 0; i < rare->count; i++) places += rare->keys[i]->run_count;

  double more_keys =
      Max(places * estimator->growth / estimator->rare_places / Max(rare->count, 1), 1);
  bool has_slope = thin.count > AVQ_USUAL_RUN_ENTRIES && 2 * thin.count < rare->count;
  double saving =
      has_slope ? (thin_rate - rate) * log(more_keys) / log((double)rare->count / thin.count) : 0;
  return entries * (rate - Max(Min(saving, MAX_SAVING_BY_DENSITY * rate), 0));
}

static double btree_bytes_of(const Estimator* estimator, const KeyClass* class, BtreeSize size) {
  double added = 0;

  for (int i = 0; i < class->count; i++) {
    const SampledKey* key = class->keys[i];
    double places = floor(estimator->rare_places + pg_prng_double(estimator->random));
    double count =
        rint(key->count *
             (is_rare(key) && estimator->growth > 1 ? places / key->run_count : estimator->growth));

    btree_size_add(&size, key->entries[0].tuple, count);
    added += count;
  }
  return btree_size_bytes(&size, entries_in(class) * estimator->growth / Max(added, 1));
}

static double coded_leaves(Estimator* estimator, const KeyClass* rare, const KeyClass* common) {
  const KeySample* sample = &estimator->sample;

  if (estimator->growth > 1) {
    double of_common = entries_in(common) * estimator->growth * leaves_per_entry(estimator, common);

    return of_common + (rare->count > 0 ? leaves_of_rare_keys(estimator, rare,
                                                              entries_in(rare) * estimator->growth)
                                        : 0);
  }
  index_sizer_start(&estimator->sizer, estimator->columns, DEFAULT_TREE_FILLFACTOR);
  for (int i = 0; i < sample->entry_count; i++)
    index_sizer_add(&estimator->sizer, sample->keys[0].entries[i].tuple);
  return sample->entry_count * index_sizer_finish(&estimator->sizer);
}

SizeEstimate key_estimate(Relation table, TupleDesc columns, pg_prng_state* random) {
  Assert(InSecurityRestrictedOperation());

  MemoryContext scratch =
      AllocSetContextCreate(CurrentMemoryContext, "avq estimate", ALLOCSET_DEFAULT_SIZES);
  MemoryContext caller = MemoryContextSwitchTo(scratch);
  Estimator estimator = {
      .sample = key_sample_take(table, columns, random), .columns = columns, .random = random};
  const KeySample* sample = &estimator.sample;
  double keys_in[AVQ_MAX_RARE_RUNS + 2] = {0};
  Oid collations[INDEX_MAX_KEYS];

  for (int i = 0; i < sample->key_count; i++)
    if (sample->keys[i].run_count < (int)lengthof(keys_in)) keys_in[sample->keys[i].run_count]++;
  for (int i = 0; i < columns->natts; i++) collations[i] = TupleDescAttr(columns, i)->attcollation;
  estimator.growth = (double)Max(sample->table_pages, 1) / Max(sample->sampled_pages, 1);
  estimator.rare_places = avq_rare_key_places(keys_in, estimator.growth);

  KeyClass rare = class_of(sample, true, 1);
  KeyClass common = class_of(sample, false, 1);
  BtreeSize no_entries = {.deduplicates = btree_deduplicates(columns, columns->natts, collations)};
  double leaves = coded_leaves(&estimator, &rare, &common);
  SizeEstimate size = {.plain = btree_bytes_of(&estimator, &rare, no_entries) +
                                btree_bytes_of(&estimator, &common, no_entries) - BLCKSZ,
                       .coded = index_sizer_bytes(&estimator.sizer, leaves),
                       .sampled_rows = sample->entry_count};

  size.deviation = estimator.growth > 1 ? MODEL_DEVIATION * size.coded : 0;
  MemoryContextSwitchTo(caller);
  MemoryContextDelete(scratch);
  return size;
}
