#include "postgres.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_aggregate.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/query/aggregate_kind.h"

/* The squares and the root of a wider numeric could pass the server's limits before it does. */
enum { MAX_MOMENT_DIGITS = 100 };

static bool has_few_digits(const Expr* numeric) {
  int32 modifier = exprTypmod((const Node*)numeric);

  getBaseTypeAndTypmod(exprType((const Node*)numeric), &modifier);
  /* Past the length header, the precision is the upper half, and the scale the lower. */
  return modifier >= VARHDRSZ && (modifier - VARHDRSZ) >> 16 <= MAX_MOMENT_DIGITS &&
         ((modifier - VARHDRSZ) & 0xFFFF) <= MAX_MOMENT_DIGITS;
}

static AvqAggregateKind kind_of_plain(const Aggref* call, Oid transition, Oid final) {
  switch (transition) {
    case F_INT8INC:
      return AVQ_AGGREGATE_COUNT_ROWS;
    case F_INT8INC_ANY:
      return AVQ_AGGREGATE_COUNT;
    case F_INT2_SUM:
    case F_INT4_SUM:
    case F_FLOAT4PL:
    case F_FLOAT8PL:
      return AVQ_AGGREGATE_SUM;
    case F_INT2_AVG_ACCUM:
    case F_INT4_AVG_ACCUM:
    case F_INT8_AVG_ACCUM:
    case F_NUMERIC_AVG_ACCUM:
      return final == F_NUMERIC_POLY_SUM || final == F_NUMERIC_SUM ? AVQ_AGGREGATE_SUM
                                                                   : AVQ_AGGREGATE_AVERAGE;
    case F_FLOAT4_ACCUM:
    case F_FLOAT8_ACCUM:
      return final == F_FLOAT8_AVG ? AVQ_AGGREGATE_AVERAGE : AVQ_AGGREGATE_MOMENTS;
    case F_FLOAT8_REGR_ACCUM:
      return AVQ_AGGREGATE_REGRESSION;
    case F_INT2_ACCUM:
    case F_INT4_ACCUM:
    case F_INT8_ACCUM:
      return call->aggdistinct == NIL ? AVQ_AGGREGATE_EXACT_MOMENTS : AVQ_AGGREGATE_SERVER;
    case F_NUMERIC_ACCUM:
      return call->aggdistinct == NIL && has_few_digits(aggregate_argument(call))
                 ? AVQ_AGGREGATE_EXACT_MOMENTS
                 : AVQ_AGGREGATE_SERVER;
    case F_INT2AND:
    case F_INT4AND:
    case F_INT8AND:
      return AVQ_AGGREGATE_BIT_AND;
    case F_INT2OR:
    case F_INT4OR:
    case F_INT8OR:
      return AVQ_AGGREGATE_BIT_OR;
    case F_INT2XOR:
    case F_INT4XOR:
    case F_INT8XOR:
      return AVQ_AGGREGATE_BIT_XOR;
    default:
      return AVQ_AGGREGATE_SERVER;
  }
}

/* Any other fraction is for the server's function to judge. */
static bool has_plain_fraction(const Aggref* call) {
  const Const* fraction = linitial(call->aggdirectargs);

  return IsA(fraction, Const) && !fraction->constisnull &&
         DatumGetFloat8(fraction->constvalue) >= 0 && DatumGetFloat8(fraction->constvalue) <= 1;
}

static AvqAggregateKind kind_of_ordered_set(const Aggref* call, Oid final) {
  if (!linitial_node(SortGroupClause, call->aggorder)->hashable) return AVQ_AGGREGATE_SERVER;
  if (final == F_MODE_FINAL) return AVQ_AGGREGATE_MODE;
  if (final == F_PERCENTILE_DISC_FINAL && has_plain_fraction(call))
    return AVQ_AGGREGATE_DISCRETE_PERCENTILE;
  return final == F_PERCENTILE_CONT_FLOAT8_FINAL && has_plain_fraction(call)
             ? AVQ_AGGREGATE_CONTINUOUS_PERCENTILE
             : AVQ_AGGREGATE_SERVER;
}

static AvqAggregateKind engine_kind(const Aggref* call, const AggregateKind* kind) {
  if (call->aggfnoid >= FirstGenbkiObjectId) return AVQ_AGGREGATE_SERVER;
  if (AGGKIND_IS_ORDERED_SET(call->aggkind)) return kind_of_ordered_set(call, kind->final);
  if (call->aggorder != NIL) return AVQ_AGGREGATE_SERVER;
  return OidIsValid(kind->sort_operator) ? AVQ_AGGREGATE_EXTREME
                                         : kind_of_plain(call, kind->transition, kind->final);
}

AggregateKind aggregate_kind_of(const Aggref* call) {
  HeapTuple row = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(call->aggfnoid));
  bool has_no_value;

  if (!HeapTupleIsValid(row)) elog(ERROR, "aggregate %u does not exist", call->aggfnoid);

  Form_pg_aggregate aggregate = (Form_pg_aggregate)GETSTRUCT(row);
  Datum value = SysCacheGetAttr(AGGFNOID, row, Anum_pg_aggregate_agginitval, &has_no_value);
  AggregateKind kind = {.transition = aggregate->aggtransfn,
                        .final = aggregate->aggfinalfn,
                        .sort_operator = aggregate->aggsortop,
                        .is_final_extra = aggregate->aggfinalextra,
                        .initial_value = has_no_value ? NULL : TextDatumGetCString(value)};

  ReleaseSysCache(row);
  kind.kind = engine_kind(call, &kind);
  return kind;
}
