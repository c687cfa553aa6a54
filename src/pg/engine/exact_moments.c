#include "postgres.h"

#include "utils/fmgroids.h"
#include "utils/fmgrprotos.h"
#include "utils/numeric.h"

#include "pg/engine/exact_moments.h"

static Datum numeric_of(int64 value) { return NumericGetDatum(int64_to_numeric(value)); }

static Datum product(Datum left, Datum right) {
  return DirectFunctionCall2(numeric_mul, left, right);
}

/*
 * To the decimals that the square shows. A root is no nearer to a rounding boundary than its
 * square's digits allow, so with that many more decimals, rounding twice is as good as rounding
 * once.
 */
static Datum root_of(Datum square) {
  int32 scale = DatumGetInt32(DirectFunctionCall1(numeric_scale, square));
  int32 digits = (int32)strlen(DatumGetCString(DirectFunctionCall1(numeric_out, square)));
  Datum padded = DirectFunctionCall2(numeric_round, square, Int32GetDatum(scale + digits + 4));

  return DirectFunctionCall2(numeric_round, DirectFunctionCall1(numeric_sqrt, padded),
                             Int32GetDatum(scale));
}

NullableDatum exact_moments_result(Oid final, int64 count, Datum sum, Datum sum_of_squares) {
  bool is_variance = final == F_NUMERIC_VAR_POP || final == F_NUMERIC_POLY_VAR_POP ||
                     final == F_NUMERIC_VAR_SAMP || final == F_NUMERIC_POLY_VAR_SAMP;
  bool of_sample = final == F_NUMERIC_VAR_SAMP || final == F_NUMERIC_POLY_VAR_SAMP ||
                   final == F_NUMERIC_STDDEV_SAMP || final == F_NUMERIC_POLY_STDDEV_SAMP;
  int64 freedom = of_sample ? count - 1 : count;

  if (freedom <= 0) return (NullableDatum){.isnull = true};

  Datum spread = DirectFunctionCall2(numeric_sub, product(numeric_of(count), sum_of_squares),
                                     product(sum, sum));
  if (numeric_is_nan(DatumGetNumeric(spread))) return (NullableDatum){spread, false};
  if (DatumGetBool(DirectFunctionCall2(numeric_le, spread, numeric_of(0))))
    return (NullableDatum){numeric_of(0), false};

  Datum variance =
      DirectFunctionCall2(numeric_div, spread, product(numeric_of(count), numeric_of(freedom)));
  return (NullableDatum){is_variance ? variance : root_of(variance), false};
}
