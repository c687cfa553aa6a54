#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "libpq/pqformat.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/numeric.h"

#include "pg/executor/partial_state.h"

/* The serialized states below are private to the server; compat/executor.h says for which. */

static Numeric numeric_of(const AvqExactSum* sum) {
  if (sum->high == (int64)sum->low >> 63)
    return int64_div_fast_to_numeric((int64)sum->low, (int)sum->scale);

  Numeric half_word = int64_to_numeric(INT64CONST(1) << 32);
  Numeric result = int64_div_fast_to_numeric(sum->high, (int)sum->scale);
  for (int shift = 32; shift >= 0; shift -= 32) {
    Numeric part = int64_div_fast_to_numeric((uint32)(sum->low >> shift), (int)sum->scale);

    result = numeric_add_opt_error(numeric_mul_opt_error(result, half_word, NULL), part, NULL);
  }
  return result;
}

static Numeric whole_sum(const AvqTotal* total, Datum more) {
  Numeric sum = more != 0 ? DatumGetNumeric(more) : NULL;

  for (uint32 i = 0; i < total->exact_count; i++) {
    Numeric part = numeric_of(&total->exact[i]);

    sum = sum == NULL ? part : numeric_add_opt_error(sum, part, NULL);
  }
  return sum;
}

/* The binary form of a numeric has the same fields, but in 16 bits. */
static void send_digits(StringInfo state, Numeric number) {
  bytea* sent = DatumGetByteaPP(DirectFunctionCall1(numeric_send, NumericGetDatum(number)));
  StringInfoData fields = {.data = VARDATA_ANY(sent), .len = (int)VARSIZE_ANY_EXHDR(sent)};

  pq_sendint32(state, pq_getmsgint(&fields, 2));        /* digit count */
  pq_sendint32(state, (int16)pq_getmsgint(&fields, 2)); /* weight */
  pq_sendint32(state, pq_getmsgint(&fields, 2));        /* sign */
  pq_sendint32(state, pq_getmsgint(&fields, 2));        /* display scale */
  pq_sendbytes(state, fields.data + fields.cursor, fields.len - fields.cursor);
}

static bool is_positive(Numeric number) {
  return DatumGetBool(DirectFunctionCall2(numeric_gt, NumericGetDatum(number),
                                          NumericGetDatum(int64_to_numeric(0))));
}

static Datum serialized_sum(StateForm form, const AvqTotal* total, Datum more) {
  Numeric sum = whole_sum(total, more);
  bool is_nan = numeric_is_nan(sum);
  bool is_infinite = numeric_is_inf(sum);
  StringInfoData state;

  pq_begintypsend(&state);
  pq_sendint64(&state, total->count);
  send_digits(&state, is_nan || is_infinite ? int64_to_numeric(0) : sum);
  if (form == STATE_SERIALIZED_NUMERIC) {
    /* The highest scale and its count serve only to take values out again, in a window. */
    pq_sendint32(&state, 0);
    pq_sendint64(&state, 0);
    pq_sendint64(&state, is_nan);
    pq_sendint64(&state, is_infinite && is_positive(sum));
    pq_sendint64(&state, is_infinite && !is_positive(sum));
  }
  return PointerGetDatum(pq_endtypsend(&state));
}

static Datum array_of(Datum* elements, int count, Oid type) {
  return PointerGetDatum(construct_array(elements, count, type, 8, true, TYPALIGN_DOUBLE));
}

Datum partial_state_of(const AggregateKind* kind, const AvqTotal* total, Datum more,
                       bool* is_null) {
  Datum small_sum = Int64GetDatum(total->exact_count > 0 ? (int64)total->exact[0].low : 0);

  *is_null = false;
  switch (kind->form) {
    case STATE_COUNT:
      return Int64GetDatum(total->count);
    case STATE_COUNT_AND_SUM:
      return array_of((Datum[]){Int64GetDatum(total->count), small_sum}, 2, INT8OID);
    case STATE_FLOAT_MOMENTS:
      return array_of((Datum[]){Float8GetDatum((double)total->count), Float8GetDatum(total->sum),
                                Float8GetDatum(total->squared_deviations)},
                      3, FLOAT8OID);
    default:
      break;
  }

  *is_null = total->count == 0;
  if (*is_null || kind->form == STATE_INT8_SUM) return small_sum;
  if (kind->form != STATE_FLOAT_SUM) return serialized_sum(kind->form, total, more);
  return kind->input == AVQ_FLOAT4 ? Float4GetDatum((float4)total->sum)
                                   : Float8GetDatum(total->sum);
}
