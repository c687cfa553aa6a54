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
  Oid family;
  Oid type;
  int16 strategy;

  if (!OidIsValid(sort_operator) ||
      !get_ordering_op_properties(sort_operator, &family, &type, &strategy))
    return EXTREME_NONE;
  return strategy == BTLessStrategyNumber ? EXTREME_MIN : EXTREME_MAX;
}

/* Such as min, bit_or and sum(interval): the state is the first value, then f(state, value). */
static bool is_fold(HeapTuple row) {
  Form_pg_aggregate aggregate = (Form_pg_aggregate)GETSTRUCT(row);

  return aggregate->aggcombinefn == aggregate->aggtransfn && func_strict(aggregate->aggtransfn) &&
         heap_attisnull(row, Anum_pg_aggregate_agginitval, NULL);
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
