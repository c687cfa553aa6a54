#include "postgres.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_aggregate.h"
#include "catalog/pg_type_d.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/engine/keys.h"
#include "pg/engine/translate.h"
#include "pg/planner/lookahead.h"
#include "pg/planner/window_call.h"

typedef struct KnownFunction {
  Oid function;
  AvqWindowKind kind;
  int number; /* unless an argument gives it, and then its sign */
} KnownFunction;

static const KnownFunction known_functions[] = {
    {F_ROW_NUMBER, AVQ_WINDOW_ROW_NUMBER, 0},
    {F_RANK_, AVQ_WINDOW_RANK, 0},
    {F_DENSE_RANK_, AVQ_WINDOW_DENSE_RANK, 0},
    {F_PERCENT_RANK_, AVQ_WINDOW_PERCENT_RANK, 0},
    {F_CUME_DIST_, AVQ_WINDOW_CUME_DIST, 0},
    {F_NTILE, AVQ_WINDOW_NTILE, 1},
    {F_LAG_ANYELEMENT, AVQ_WINDOW_LEAD, -1},
    {F_LAG_ANYELEMENT_INT4, AVQ_WINDOW_LEAD, -1},
    {F_LAG_ANYCOMPATIBLE_INT4_ANYCOMPATIBLE, AVQ_WINDOW_LEAD, -1},
    {F_LEAD_ANYELEMENT, AVQ_WINDOW_LEAD, 1},
    {F_LEAD_ANYELEMENT_INT4, AVQ_WINDOW_LEAD, 1},
    {F_LEAD_ANYCOMPATIBLE_INT4_ANYCOMPATIBLE, AVQ_WINDOW_LEAD, 1},
    {F_FIRST_VALUE, AVQ_WINDOW_NTH_VALUE, 1},
    {F_NTH_VALUE, AVQ_WINDOW_NTH_VALUE, 1},
    {F_LAST_VALUE, AVQ_WINDOW_LAST_VALUE, 0},
    {F_COUNT_, AVQ_WINDOW_COUNT, 0},
    {F_COUNT_ANY, AVQ_WINDOW_COUNT, 0},
    {F_SUM_INT2, AVQ_WINDOW_SUM, 0},
    {F_SUM_INT4, AVQ_WINDOW_SUM, 0},
    {F_SUM_INT8, AVQ_WINDOW_SUM, 0},
    {F_SUM_NUMERIC, AVQ_WINDOW_SUM, 0},
    {F_SUM_FLOAT4, AVQ_WINDOW_SUM, 0},
    {F_SUM_FLOAT8, AVQ_WINDOW_SUM, 0},
    {F_AVG_INT2, AVQ_WINDOW_AVERAGE, 0},
    {F_AVG_INT4, AVQ_WINDOW_AVERAGE, 0},
    {F_AVG_INT8, AVQ_WINDOW_AVERAGE, 0},
    {F_AVG_NUMERIC, AVQ_WINDOW_AVERAGE, 0},
    {F_AVG_FLOAT4, AVQ_WINDOW_AVERAGE, 0},
    {F_AVG_FLOAT8, AVQ_WINDOW_AVERAGE, 0},
};

/* Of the server's own min, max, bool_and or bool_or, on a type whose ties the engine knows. */
static Oid extreme_order(const WindowFunc* function) {
  if (!function->winagg || function->winfnoid >= FirstGenbkiObjectId ||
      engine_type(function->wintype).kind == AVQ_KIND_OPAQUE)
    return InvalidOid;
  return GetSysCacheOid1(AGGFNOID, Anum_pg_aggregate_aggsortop,
                         ObjectIdGetDatum(function->winfnoid));
}

static bool find_kind(const WindowFunc* function, WindowCall* call) {
  for (size_t i = 0; i < lengthof(known_functions); i++) {
    if (known_functions[i].function != function->winfnoid) continue;
    call->kind = known_functions[i].kind;
    call->number = known_functions[i].number;
    return true;
  }
  call->kind = AVQ_WINDOW_EXTREME;
  call->sort_operator = extreme_order(function);
  return OidIsValid(call->sort_operator);
}

static bool take_number(const Node* argument, WindowCall* call) {
  const Const* number = (const Const*)argument;
  int32 least = call->kind == AVQ_WINDOW_LEAD ? -PG_INT32_MAX : 1;

  if (!IsA(argument, Const) || number->constisnull || DatumGetInt32(number->constvalue) < least)
    return false;
  call->number *= DatumGetInt32(number->constvalue);
  return true;
}

static Expr* only_where(Expr* condition, Expr* value) {
  CaseExpr* choice = makeNode(CaseExpr);
  CaseWhen* branch = makeNode(CaseWhen);

  branch->expr = condition;
  branch->result = value != NULL ? value : (Expr*)makeBoolConst(true, false);
  choice->casetype = exprType((Node*)branch->result);
  choice->casecollid = exprCollation((Node*)branch->result);
  choice->args = list_make1(branch);
  choice->defresult = (Expr*)makeNullConst(choice->casetype, -1, choice->casecollid);
  return &choice->xpr;
}

bool window_call_of(const WindowFunc* function, List* available, WindowCall* call) {
  List* arguments = function->args;
  Expr* inputs = (Expr*)list_make2(list_difference(arguments, available), function->aggfilter);

  *call = (WindowCall){.inputs_may_fail = !expression_cannot_fail(inputs)};
  if (!find_kind(function, call) || !expression_suits_engine((Node*)inputs)) return false;
  if (call->kind == AVQ_WINDOW_NTILE) return take_number(linitial(arguments), call);

  if (arguments != NIL) call->argument = linitial(arguments);
  if (list_length(arguments) > 2) call->fallback = lthird(arguments);
  if (function->aggfilter != NULL) call->argument = only_where(function->aggfilter, call->argument);
  call->may_overflow = (call->kind == AVQ_WINDOW_SUM || call->kind == AVQ_WINDOW_AVERAGE) &&
                       engine_type(function->wintype).kind == AVQ_KIND_FLOAT;
  return list_length(arguments) < 2 || take_number(lsecond(arguments), call);
}

static bool offset_of(const Const* offset, int64* length) {
  if (!IsA(offset, Const) || offset->constisnull) return false;
  switch (offset->consttype) {
    case INT2OID:
      *length = DatumGetInt16(offset->constvalue);
      break;
    case INT4OID:
      *length = DatumGetInt32(offset->constvalue);
      break;
    case INT8OID:
      *length = DatumGetInt64(offset->constvalue);
      break;
    default:
      return false;
  }
  return *length >= 0;
}

/* Whether the key that a RANGE's offsets apply to is an integer in its usual order. */
static bool has_integer_key(const WindowClause* window, List* target_list) {
  SortGroupClause* order = linitial(window->orderClause);
  Node* key = get_sortgroupclause_expr(order, target_list);
  Oid type = getBaseType(exprType(key));

  return (type == INT2OID || type == INT4OID || type == INT8OID) &&
         order_is_native((Expr*)key, order->sortop, InvalidOid);
}

/* Returns its text, or NULL if it is not known. Each option for an end is twice that for a start.
 */
static char* edge_of(const WindowClause* window, List* target_list, bool is_end,
                     AvqFrameEdge* edge) {
  int options = window->frameOptions >> is_end;
  bool by_rows = (window->frameOptions & FRAMEOPTION_ROWS) != 0;
  bool precedes =
      (options & (FRAMEOPTION_START_UNBOUNDED_PRECEDING | FRAMEOPTION_START_OFFSET_PRECEDING)) != 0;
  const char* side = precedes ? "PRECEDING" : "FOLLOWING";
  const Const* offset = (Const*)(is_end ? window->endOffset : window->startOffset);
  Oid output;
  bool is_varlena;

  *edge = (AvqFrameEdge){by_rows ? AVQ_EDGE_ROWS : AVQ_EDGE_PEERS, 0};
  if (options & FRAMEOPTION_START_CURRENT_ROW) return "CURRENT ROW";
  if (!(options & FRAMEOPTION_START_OFFSET)) {
    edge->kind = AVQ_EDGE_PARTITION;
    return psprintf("UNBOUNDED %s", side);
  }
  if ((window->frameOptions & FRAMEOPTION_GROUPS) || !offset_of(offset, &edge->offset) ||
      (!by_rows && !has_integer_key(window, target_list)))
    return NULL;
  if (!by_rows) edge->kind = AVQ_EDGE_VALUES;
  if (precedes) edge->offset = -edge->offset;
  getTypeOutputInfo(offset->consttype, &output, &is_varlena);
  return psprintf("%s %s", OidOutputFunctionCall(output, offset->constvalue), side);
}

bool window_frame_of(const WindowClause* window, List* target_list, WindowFrame* frame) {
  const char* start = edge_of(window, target_list, false, &frame->start);
  const char* end = edge_of(window, target_list, true, &frame->end);

  if (start == NULL || end == NULL || (window->frameOptions & FRAMEOPTION_EXCLUSION)) return false;
  frame->text = psprintf("%s BETWEEN %s AND %s",
                         window->frameOptions & FRAMEOPTION_ROWS ? "ROWS" : "RANGE", start, end);
  return true;
}
