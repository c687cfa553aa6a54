#include "postgres.h"

#include <math.h>

#include "utils/fmgrprotos.h"
#include "utils/memutils.h"

#include "core/avq_estimate.h"
#include "pg/advisor/census.h"
#include "pg/advisor/table_estimate.h"
#include "pg/advisor/trial.h"
#include "pg/core_call.h"
#include "pg/storage/map_node.h"
#include "pg/table/load_buffer.h"

enum {
  STRATA = 24,
  /* The encoder tries all of its steps from one vector on. */
  PILOT_ROWS = AVQ_VECTOR_ROWS,
  MAX_PILOT_PAGES = 32,
  /* What so many rows can take without long values. */
  MAX_PILOT_BYTES = 2 * 1024 * 1024,
  /* A table of up to so many blocks is coded whole. */
  MAX_WHOLE_BLOCKS = 3,
  /* Of a larger one, about one row in so many is coded, but no more than so many blocks. */
  ROWS_PER_CODED_ROW = 6,
  MAX_CODED_BLOCKS = 4,
};

/* Relative standard deviations of what no trial shows. */
#define MODEL_DEVIATION 0.02
#define WHOLE_DEVIATION 0.005
#define TOAST_DEVIATION 0.05
/* Blocks are much longer than pilots, so they differ less from each other. */
#define BLOCK_SHARE_OF_PILOT_DEVIATION 0.4

typedef struct Estimator {
  PageSample sample;
  TupleDesc desc;
  RowBatch batch;
  RowTotals in_batch;
  double heap_pages_of_batch;
  pg_prng_state* random;

  int strata;
  Census census[STRATA];
  RowTotals total;
  double toast_variance;
  double kept_toast_variance;
  const AvqRegimes* regimes;

  TableEstimate result;
  double heap_pages;
  double logical_pages;
  double block_pages;
  double variance; /* in bytes, squared */
} Estimator;

/* Also deals the rows to a heap's pages, which long values make differ from logical pages. */
static void fill_batch(Estimator* estimator, uint32 most_rows, Size most_bytes,
                       double* column_toast) {
  RowBatch* batch = &estimator->batch;
  Size capacity = row_batch_page_capacity(estimator->sample.rel);
  Size on_page = capacity;

  row_batch_clear(batch);
  estimator->in_batch = (RowTotals){0};
  estimator->heap_pages_of_batch = 0;
  while (batch->count < most_rows && batch->bytes < most_bytes &&
         row_batch_has_room(batch, false) && page_sample_next(&estimator->sample)) {
    StoredRow row = page_sample_row(&estimator->sample);

    row_former_add_to(estimator->sample.former, &row, batch);
    totals_add_row(&estimator->in_batch, &row, estimator->desc, column_toast, 1);
    on_page += heap_bytes_of(row.in_heap);
    if (on_page <= capacity) continue;
    on_page = heap_bytes_of(row.in_heap);
    estimator->heap_pages_of_batch++;
  }
  estimator->result.size.sampled_rows += batch->count;
}

static void add_to_total(Estimator* estimator, const RowTotals* more) {
  RowTotals* total = &estimator->total;

  total->rows += more->rows;
  total->batch_bytes += more->batch_bytes;
  total->heap_bytes += more->heap_bytes;
  total->toast_bytes += more->toast_bytes;
  total->new_toast_bytes += more->new_toast_bytes;
  total->kept_toast_bytes += more->kept_toast_bytes;
}

static Trial try_rows(Estimator* estimator, uint32 first, uint32 count) {
  return trial_of(&estimator->batch, first, count, estimator->desc,
                  row_batch_page_capacity(estimator->sample.rel));
}

static double rows_per_block(const Estimator* estimator, double rows, double batch_bytes) {
  return Min(estimator->batch.max_rows, MAX_BATCH_BYTES * rows / batch_bytes);
}

/* Counts `rows` that are like the batch's, but take `scale` times the size of its trial. */
static void add_rows(Estimator* estimator, const Trial* trial, double rows, double scale) {
  Assert(trial->rows > 0 && trial->batch_bytes > 0);

  double per_block = rows_per_block(estimator, trial->rows, trial->batch_bytes);
  double full_blocks = rows > trial->rows ? floor(rows / per_block) : 0;
  double row_bytes = scale * trial->coded_bytes / trial->rows;

  estimator->block_pages += full_blocks * trial_block_pages(per_block * row_bytes) +
                            trial_block_pages((rows - full_blocks * per_block) * row_bytes);
  estimator->heap_pages += rows * estimator->heap_pages_of_batch / trial->rows;
  estimator->logical_pages += rows * trial->logical_pages / trial->rows;
  estimator->result.rows += rows;
  estimator->result.block_count += full_blocks + 1;
  for (int i = 0; i < estimator->desc->natts; i++) {
    estimator->result.coded_bytes[i] += rows * scale * trial->columns[i].bytes_per_row;
    estimator->result.spreads[i] += rows * trial->columns[i].spread;
    column_costs_add(&estimator->result.costs[i], trial->columns[i].costs, rows);
  }
}

static void code_everything(Estimator* estimator) {
  RowBatch* batch = &estimator->batch;
  Size page_bytes = 0;

  estimator->total = (RowTotals){0};
  estimator->toast_variance = estimator->kept_toast_variance = 0;
  memset(estimator->result.toast_bytes, 0, estimator->desc->natts * sizeof(double));
  page_sample_seek(&estimator->sample, 0, estimator->sample.page_count);
  for (;;) {
    fill_batch(estimator, UINT32_MAX, MAX_BATCH_BYTES, estimator->result.toast_bytes);
    if (batch->count == 0) break;

    Trial trial = try_rows(estimator, 0, batch->count);
    add_rows(estimator, &trial, trial.rows, 1);
    add_to_total(estimator, &estimator->in_batch);
    page_bytes += batch->page_bytes;
  }
  /* So few rows are written as a heap's are. */
  if (page_bytes < MIN_BLOCK_BYTES) {
    estimator->block_pages = estimator->heap_pages;
    estimator->total.kept_toast_bytes = estimator->total.toast_bytes;
  }
  estimator->variance = pow(WHOLE_DEVIATION * estimator->block_pages * BLCKSZ, 2);
}

static double pages_for(const Estimator* estimator, int stratum, double rows) {
  double pages = (double)estimator->sample.page_count / estimator->strata;

  return ceil(rows * pages / Max(estimator->census[stratum].total.rows, 1));
}

static AvqRegimes find_regimes(Estimator* estimator) {
  int width = estimator->desc->natts;
  double* fractions = palloc0((Size)estimator->strata * width * sizeof(double));
  double weights[STRATA] = {0};
  AvqRegimes regimes;

  for (int stratum = 0; stratum < estimator->strata; stratum++) {
    BlockNumber length =
        (BlockNumber)Min(pages_for(estimator, stratum, PILOT_ROWS) + 1, MAX_PILOT_PAGES);
    BlockNumber first = random_start(estimator->random, estimator->sample.page_count, stratum,
                                     estimator->strata, length);

    page_sample_seek(&estimator->sample, first, first + MAX_PILOT_PAGES);
    fill_batch(estimator, PILOT_ROWS, MAX_PILOT_BYTES, NULL);

    Trial pilot = try_rows(estimator, 0, estimator->batch.count);
    if (pilot.rows == 0) continue;
    weights[stratum] = estimator->census[stratum].total.batch_bytes;
    for (int i = 0; i < width; i++)
      fractions[stratum * width + i] =
          pilot.columns[i].bytes_per_row * pilot.rows / pilot.batch_bytes;
  }
  core_check(
      avq_find_regimes(&(AvqStrata){estimator->strata, width, weights, fractions}, &regimes));
  return regimes;
}

/* The page up to which the stratum's regime surely goes on, in the direction of `step`, 1 or -1. */
static double regime_edge(const Estimator* estimator, int stratum, int step) {
  const uint32* regime_of = estimator->regimes->of_stratum;
  int last = step > 0 ? estimator->strata - 1 : 0;

  while (stratum != last && regime_of[stratum + step] == regime_of[stratum]) stratum += step;
  /* The change lies anywhere between two pilots, so the stratum next to it is in doubt. */
  if (stratum != last) stratum -= step;
  return (double)estimator->sample.page_count * (stratum + (step > 0)) / estimator->strata;
}

/* Reads so many neighbouring rows around the stratum, or as many as a block takes. */
static void read_around(Estimator* estimator, int stratum, double rows) {
  double end = estimator->sample.page_count;
  double length = pages_for(estimator, stratum, rows);
  double centre =
      end * (stratum + 0.25 + pg_prng_double(estimator->random) / 2) / estimator->strata;
  double first = Max(Min(centre - length / 2, end - length), 0);
  double lowest = regime_edge(estimator, stratum, -1);
  double highest = regime_edge(estimator, stratum, 1) - length;

  /* Another regime's rows would distort this one's fraction. */
  if (lowest <= highest) first = Max(Min(first, highest), lowest);
  page_sample_seek(&estimator->sample, (BlockNumber)first, (BlockNumber)end);
  fill_batch(estimator, (uint32)rows, MAX_BATCH_BYTES, NULL);
}

/* Counts so many bytes of rows as like the rows around the stratum. Returns their coded fraction.
 */
static double add_like(Estimator* estimator, int stratum, double rows, double block_rows,
                       double batch_bytes) {
  read_around(estimator, stratum, rows);

  uint32 count = estimator->batch.count;
  if (count == 0) return 0;
  Trial trial = try_rows(estimator, 0, count);
  AvqGuess fraction = {trial.coded_bytes / trial.batch_bytes, 0};
  if (count >= 4 && count < 0.9 * block_rows) {
    Trial quarter = try_rows(estimator, count * 3 / 8, count / 4);

    fraction = avq_extrapolate_size(quarter.coded_bytes / quarter.batch_bytes, fraction.value,
                                    block_rows / count);
  }
  add_rows(estimator, &trial, batch_bytes * trial.rows / trial.batch_bytes,
           fraction.value * trial.batch_bytes / trial.coded_bytes);
  estimator->variance += pow(fraction.deviation * batch_bytes, 2);
  return fraction.value;
}

/* Returns its coded fraction. */
static double estimate_regime(Estimator* estimator, const AvqRegimes* regimes, uint32 regime,
                              double budget) {
  double running_bytes[STRATA] = {0};
  Census census = {0};

  for (int stratum = 0; stratum < estimator->strata; stratum++) {
    if (regimes->of_stratum[stratum] == regime) {
      census.total.rows += estimator->census[stratum].total.rows;
      census.total.batch_bytes += estimator->census[stratum].total.batch_bytes;
      census.variance.batch_bytes += estimator->census[stratum].variance.batch_bytes;
    }
    running_bytes[stratum] = census.total.batch_bytes;
  }

  double bytes = census.total.batch_bytes;
  double block_rows =
      Min(rows_per_block(estimator, census.total.rows, bytes), estimator->total.rows);
  double rows = Min(Max(budget, 4 * PILOT_ROWS), block_rows);
  /* Only a regime that is all of the table can be sampled anywhere, without straying from it. */
  int places = regimes->count == 1 ? Max((int)(budget / block_rows), 1) : 1;
  double fraction = 0;
  for (int place = 0; place < places; place++) {
    int stratum = places == 1
                      ? (int)regimes->typical_stratum[regime]
                      : pick_by_weight(running_bytes, estimator->strata,
                                       (place + pg_prng_double(estimator->random)) / places);

    fraction += add_like(estimator, stratum, rows, block_rows, bytes / places) / places;
  }
  estimator->variance +=
      pow(fraction, 2) * census.variance.batch_bytes +
      pow(BLOCK_SHARE_OF_PILOT_DEVIATION * regimes->relative_deviation[regime] * fraction * bytes,
          2) /
          places;
  return fraction;
}

static void code_samples(Estimator* estimator, const AvqRegimes* regimes, double budget) {
  double fractions[AVQ_MAX_REGIMES] = {0};

  estimator->regimes = regimes;
  for (uint32 regime = 0; regime < regimes->count; regime++)
    fractions[regime] = estimate_regime(estimator, regimes, regime, budget / regimes->count);

  /* A change of regime lies anywhere between two pilots. */
  for (int stratum = 1; stratum < estimator->strata; stratum++) {
    double step =
        fractions[regimes->of_stratum[stratum]] - fractions[regimes->of_stratum[stratum - 1]];

    estimator->variance += pow(step * estimator->census[stratum].total.batch_bytes, 2) / 6;
  }
  estimator->variance += pow(MODEL_DEVIATION * estimator->block_pages * BLCKSZ, 2) +
                         estimator->result.block_count * BLCKSZ * BLCKSZ / 12;
}

static void take_census(Estimator* estimator) {
  for (int stratum = 0; stratum < estimator->strata; stratum++) {
    Census* census = &estimator->census[stratum];

    *census = census_take(&estimator->sample, estimator->random, stratum, estimator->strata,
                          estimator->result.toast_bytes);
    add_to_total(estimator, &census->total);
    estimator->kept_toast_variance += census->variance.kept_toast_bytes;
    estimator->toast_variance += census->variance.toast_bytes;
  }
}

/* A heap's TOAST. Unless it is bloated, its present size beats any sample's. */
static double heap_toast_bytes(const Estimator* estimator, double* variance) {
  Oid toast = estimator->sample.rel->rd_rel->reltoastrelid;
  double added = estimator->total.new_toast_bytes;
  double live = estimator->total.toast_bytes - added;
  double present = (double)DatumGetInt64(DirectFunctionCall1(pg_total_relation_size, toast));
  double deviation = sqrt(estimator->toast_variance) + TOAST_DEVIATION * live;

  *variance = Min(pow(deviation, 2), pow(present - live, 2)) / 4 + pow(TOAST_DEVIATION * added, 2);
  return added +
         (present <= live + 3 * deviation + 8 * BLCKSZ && live > 0 ? present : live + BLCKSZ);
}

/* Blocks take over the rest of it. An empty TOAST table still has the first page of its index. */
static void add_toast(Estimator* estimator) {
  SizeEstimate* size = &estimator->result.size;
  double kept = estimator->total.kept_toast_bytes;
  double share = kept > 0 ? kept / Max(estimator->total.toast_bytes, kept) : 0;
  double variance;
  double in_heap = heap_toast_bytes(estimator, &variance);

  size->kept_toast = BLCKSZ + share * (in_heap - BLCKSZ);
  size->plain += in_heap;
  size->coded += size->kept_toast;
  estimator->variance += kept == estimator->total.toast_bytes
                             ? variance
                             : estimator->kept_toast_variance + pow(TOAST_DEVIATION * kept, 2);
}

static void add_up(Estimator* estimator) {
  SizeEstimate* size = &estimator->result.size;
  double beyond_metapage = Max(estimator->logical_pages - MAP_INLINE_ENTRIES, 0);
  double map_pages =
      estimator->logical_pages > 0 ? 1 + ceil(beyond_metapage / MAP_NODE_ENTRIES) : 0;

  size->plain = ceil(estimator->heap_pages) * BLCKSZ;
  size->coded = (estimator->block_pages + map_pages) * BLCKSZ;
  if (OidIsValid(estimator->sample.rel->rd_rel->reltoastrelid)) add_toast(estimator);
  size->deviation = sqrt(estimator->variance);
  for (int i = 0; i < estimator->desc->natts; i++) {
    AvqColumnCosts average = {0};

    estimator->result.spreads[i] /= Max(estimator->result.rows, 1);
    column_costs_add(&average, estimator->result.costs[i], 1 / Max(estimator->result.rows, 1));
    estimator->result.costs[i] = average;
  }
}

TableEstimate table_estimate(Relation rel, pg_prng_state* random, int sampled_count,
                             double all_pages) {
  Assert(sampled_count >= 1);

  Size by_attribute = RelationGetNumberOfAttributes(rel) * sizeof(double);
  Estimator estimator = {
      .desc = RelationGetDescr(rel),
      .random = random,
      .strata = Max(STRATA / sampled_count, 2),
      .result = {.coded_bytes = palloc0(by_attribute),
                 .toast_bytes = palloc0(by_attribute),
                 .spreads = palloc0(by_attribute),
                 .costs = palloc0(RelationGetNumberOfAttributes(rel) * sizeof(AvqColumnCosts))}};
  MemoryContext scratch =
      AllocSetContextCreate(CurrentMemoryContext, "avq estimate", ALLOCSET_DEFAULT_SIZES);
  MemoryContext caller = MemoryContextSwitchTo(scratch);
  AvqRegimes regimes = {0};

  page_sample_open(&estimator.sample, rel);
  row_batch_init(&estimator.batch, scratch, estimator.desc);
  take_census(&estimator);

  RowTotals total = estimator.total;
  double block_rows = rows_per_block(&estimator, Max(total.rows, 1), Max(total.batch_bytes, 1));
  double all_rows = total.rows * all_pages / Max(estimator.sample.page_count, 1);
  double budget =
      Min(Max(all_rows / ROWS_PER_CODED_ROW, block_rows), MAX_CODED_BLOCKS * block_rows) /
      sampled_count;
  if (all_rows > MAX_WHOLE_BLOCKS * block_rows && total.rows > 1.5 * Min(budget, block_rows))
    regimes = find_regimes(&estimator);
  if (regimes.count > 0)
    code_samples(&estimator, &regimes, budget);
  else
    code_everything(&estimator);
  add_up(&estimator);

  page_sample_close(&estimator.sample);
  avq_encoder_release();
  MemoryContextSwitchTo(caller);
  MemoryContextDelete(scratch);
  return estimator.result;
}
