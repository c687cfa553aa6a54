/* The C interface for the statistics behind size estimates. Failures are as in avq_core.h. */
#ifndef AVQ_ESTIMATE_H
#define AVQ_ESTIMATE_H

#include "core/avq_core.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { AVQ_MAX_STRATA = 32, AVQ_MAX_REGIMES = 4 };

/* Stretches of a table, in order, each with a trial coding of a few of its rows. */
typedef struct AvqStrata {
  uint32_t count;
  uint32_t column_count;
  const double* weights; /* 0 for one that has had no trial */
  const double*
      fractions; /* for each stratum, each column's coded bytes over the rows' heap bytes */
} AvqStrata;

/* Groups of strata that compress alike. */
typedef struct AvqRegimes {
  uint32_t count;
  uint32_t of_stratum[AVQ_MAX_STRATA];
  uint32_t typical_stratum[AVQ_MAX_REGIMES]; /* with its neighbours, the most like the whole */
  double fraction[AVQ_MAX_REGIMES];          /* the mean of the trials */
  double relative_deviation[AVQ_MAX_REGIMES];
} AvqRegimes;

AvqStatus avq_find_regimes(const AvqStrata* strata, AvqRegimes* regimes) AVQ_NOEXCEPT;

typedef struct AvqGuess {
  double value;
  double deviation;
} AvqGuess;

/*
 * The size of a row in a block that is `growth` times as long as one that was coded, from that
 * block's size for a row and from that of a quarter of it.
 */
AvqGuess avq_extrapolate_size(double of_quarter, double of_whole, double growth) AVQ_NOEXCEPT;

/* A key is rare if at most this many of a sample's runs of pages have it. */
enum { AVQ_MAX_RARE_RUNS = 3 };

/*
 * In how many places of the table a rare key lies, on average, if the table is `growth` times the
 * sample. keys_in[n] is the number of keys that are in n runs, up to AVQ_MAX_RARE_RUNS + 1.
 */
double avq_rare_key_places(const double* keys_in, double growth) AVQ_NOEXCEPT;

#ifdef __cplusplus
}
#endif

#endif
