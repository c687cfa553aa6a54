#include "postgres.h"

#include "access/htup_details.h"
#include "access/stratnum.h"
#include "access/transam.h"
#include "catalog/pg_aggregate.h"
#include "catalog/pg_type_d.h"
#include "nodes/nodeFuncs.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/compat/catalog.h"
#include "pg/query/aggregate_kind.h"

static const AggregateKind kinds[] = {
    {STATE_COUNT, AVQ_TOTAL_COUNT, AVQ_INT8, F_INT8INC, EXTREME_NONE, InvalidOid},
    {STATE_COUNT, AVQ_TOTAL_COUNT, AVQ_INT8, F_INT8INC_ANY, EXTREME_NONE, InvalidOid},
    {STATE_INT8_SUM, AVQ_TOTAL_SUM, AVQ_INT2, F_INT2_SUM, EXTREME_NONE, InvalidOid},
    {STATE_INT8_SUM, AVQ_TOTAL_SUM, AVQ_INT4, F_INT4_SUM, EXTREME_NONE, InvalidOid},
    {STATE_COUNT_AND_SUM, AVQ_TOTAL_SUM, AVQ_INT2, F_INT2_AVG_ACCUM, EXTREME_NONE, InvalidOid},
    {STATE_COUNT_AND_SUM, AVQ_TOTAL_SUM, AVQ_INT4, F_INT4_AVG_ACCUM, EXTREME_NONE, InvalidOid},
    {STATE_SERIALIZED_INT8, AVQ_TOTAL_SUM, AVQ_INT8, F_INT8_AVG_ACCUM, EXTREME_NONE, InvalidOid},
    {STATE_SERIALIZED_NUMERIC, AVQ_TOTAL_SUM, AVQ_NUMERIC, F_NUMERIC_AVG_ACCUM, EXTREME_NONE,
     InvalidOid},
    {STATE_FLOAT_SUM, AVQ_TOTAL_SUM, AVQ_FLOAT4, F_FLOAT4PL, EXTREME_NONE, InvalidOid},
    {STATE_FLOAT_SUM, AVQ_TOTAL_SUM, AVQ_FLOAT8, F_FLOAT8PL, EXTREME_NONE, InvalidOid},
    {STATE_FLOAT_MOMENTS, AVQ_TOTAL_MOMENTS, AVQ_FLOAT4, F_FLOAT4_ACCUM, EXTREME_NONE, InvalidOid},
    {STATE_FLOAT_MOMENTS, AVQ_TOTAL_MOMENTS, AVQ_FLOAT8, F_FLOAT8_ACCUM, EXTREME_NONE, InvalidOid},
};

static Extreme extreme_by(Oid sort_operator) {
  int strategy =
      OidIsValid(sort_operator) ? sort_operator_strategy(sort_operator) : InvalidStrategy;

  if (strategy == InvalidStrategy) return EXTREME_NONE;
  return strategy == BTLessStrategyNumber ? EXTREME_MIN : EXTREME_MAX;
}

/*
 * The state of these aggregates is the first value, then f(state, value). Others have that shape
 * too, but their functions refuse to be called from outside the server's own node.
 */
static const Oid fold_functions[] = {F_INT2SMALLER,
                                     F_INT2LARGER,
                                     F_INT4SMALLER,
                                     F_INT4LARGER,
                                     F_INT8SMALLER,
                                     F_INT8LARGER,
                                     F_OIDSMALLER,
                                     F_OIDLARGER,
                                     F_FLOAT4SMALLER,
                                     F_FLOAT4LARGER,
                                     F_FLOAT8SMALLER,
                                     F_FLOAT8LARGER,
                                     F_CASHSMALLER,
                                     F_CASHLARGER,
                                     F_TIDSMALLER,
                                     F_TIDLARGER,
                                     F_DATE_SMALLER,
                                     F_DATE_LARGER,
                                     F_TIME_SMALLER,
                                     F_TIME_LARGER,
                                     F_TIMETZ_SMALLER,
                                     F_TIMETZ_LARGER,
                                     F_TIMESTAMP_SMALLER,
                                     F_TIMESTAMP_LARGER,
                                     F_TIMESTAMPTZ_SMALLER,
                                     F_TIMESTAMPTZ_LARGER,
                                     F_INTERVAL_SMALLER,
                                     F_INTERVAL_LARGER,
                                     F_TEXT_SMALLER,
                                     F_TEXT_LARGER,
                                     F_BPCHAR_SMALLER,
                                     F_BPCHAR_LARGER,
                                     F_NUMERIC_SMALLER,
                                     F_NUMERIC_LARGER,
                                     F_ARRAY_SMALLER,
                                     F_ARRAY_LARGER,
                                     F_ENUM_SMALLER,
                                     F_ENUM_LARGER,
                                     F_NETWORK_SMALLER,
                                     F_NETWORK_LARGER,
                                     F_PG_LSN_SMALLER,
                                     F_PG_LSN_LARGER,
                                     F_XID8_SMALLER,
                                     F_XID8_LARGER,
                                     F_INT2AND,
                                     F_INT2OR,
                                     F_INT2XOR,
                                     F_INT4AND,
                                     F_INT4OR,
                                     F_INT4XOR,
                                     F_INT8AND,
                                     F_INT8OR,
                                     F_INT8XOR,
                                     F_BITAND,
                                     F_BITOR,
                                     F_BITXOR,
                                     F_BOOLAND_STATEFUNC,
                                     F_BOOLOR_STATEFUNC,
                                     F_CASH_PL,
                                     F_INTERVAL_PL};

static bool is_fold(HeapTuple row) {
  Form_pg_aggregate aggregate = (Form_pg_aggregate)GETSTRUCT(row);

  for (size_t i = 0; i < lengthof(fold_functions); i++) {
    if (fold_functions[i] == aggregate->aggtransfn)
      return aggregate->aggcombinefn == aggregate->aggtransfn &&
             heap_attisnull(row, Anum_pg_aggregate_agginitval, NULL);
  }
  return false;
}

bool aggregate_kind_of(const Aggref* call, AggregateKind* kind) {
  if (call->aggfnoid >= FirstGenbkiObjectId || call->aggkind != AGGKIND_NORMAL ||
      call->aggdistinct != NIL || call->aggorder != NIL || list_length(call->args) > 1)
    return false;

  HeapTuple row = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(call->aggfnoid));
  if (!HeapTupleIsValid(row)) return false;

  Form_pg_aggregate aggregate = (Form_pg_aggregate)GETSTRUCT(row);
  bool known = is_fold(row);

  *kind = (AggregateKind){.form = STATE_FOLDED,
                          .transition = aggregate->aggtransfn,
                          .extreme = extreme_by(aggregate->aggsortop),
                          .sort_operator = aggregate->aggsortop};
  for (size_t i = 0; i < lengthof(kinds); i++) {
    if (kinds[i].transition != aggregate->aggtransfn) continue;
    *kind = kinds[i];
    known = true;
  }
  ReleaseSysCache(row);
  return known;
}
