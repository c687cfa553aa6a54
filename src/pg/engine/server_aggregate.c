#include "postgres.h"

#include "catalog/pg_aggregate.h"
#include "catalog/pg_type_d.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "parser/parse_agg.h"
#include "utils/array.h"
#include "utils/datum.h"
#include "utils/expandeddatum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/compat/aggregate_context.h"
#include "pg/engine/exact_moments.h"
#include "pg/engine/server_aggregate.h"

typedef struct State {
  NullableDatum value;
  bool has_begun;
  bool awaits_first; /* a strict function with no initial value starts from its first argument */
} State;

struct ServerAggregate {
  Aggref* call;
  AggregateKind kind;
  int argument_count;
  FunctionCallInfo transition;
  FunctionCallInfo final; /* NULL if it has none */
  List* direct_arguments;

  int16 state_length;
  bool state_by_value;
  int16 result_length;
  NullableDatum initial;

  ExprContext* state_context;
  ExprContext* row_context;
  State* states;
  uint32 capacity;
};

static FunctionCallInfo call_of(Oid function, Expr* expr, int count, Oid collation, Node* context) {
  FunctionCallInfo call = palloc0(SizeForFunctionCallInfo(count));
  FmgrInfo* info = palloc(sizeof(FmgrInfo));

  fmgr_info(function, info);
  fmgr_info_set_expr((Node*)expr, info);
  InitFunctionCallInfoData(*call, info, (short)count, collation, context, NULL);
  return call;
}

/* Polymorphic functions learn their types from the expressions that are built here. */
static void prepare_calls(ServerAggregate* aggregate, EState* executor) {
  Aggref* call = aggregate->call;
  Node* context =
      aggregate_context_create(call, executor, aggregate->state_context, aggregate->row_context);
  Oid types[FUNC_MAX_ARGS];
  int count = get_aggregate_argtypes(call, types);
  int direct_count = list_length(call->aggdirectargs);
  int final_count = 1 + (aggregate->kind.is_final_extra ? count : direct_count);
  Expr* expr;

  aggregate->argument_count =
      AGGKIND_IS_ORDERED_SET(call->aggkind) ? list_length(call->args) : count;
  build_aggregate_transfn_expr(types, count, direct_count, call->aggvariadic, call->aggtranstype,
                               call->inputcollid, aggregate->kind.transition, InvalidOid, &expr,
                               NULL);
  aggregate->transition = call_of(aggregate->kind.transition, expr, 1 + aggregate->argument_count,
                                  call->inputcollid, context);
  if (!OidIsValid(aggregate->kind.final)) return;
  build_aggregate_finalfn_expr(types, final_count, call->aggtranstype, call->aggtype,
                               call->inputcollid, aggregate->kind.final, &expr);
  aggregate->final = call_of(aggregate->kind.final, expr, final_count, call->inputcollid, context);
}

ServerAggregate* server_aggregate_create(Aggref* call, const AggregateKind* kind,
                                         EState* executor) {
  ServerAggregate* aggregate = palloc(sizeof(ServerAggregate));

  *aggregate = (ServerAggregate){.call = call,
                                 .kind = *kind,
                                 .direct_arguments = ExecInitExprList(call->aggdirectargs, NULL),
                                 .result_length = get_typlen(call->aggtype),
                                 .initial.isnull = kind->initial_value == NULL,
                                 .state_context = CreateWorkExprContext(executor),
                                 .row_context = CreateExprContext(executor)};
  get_typlenbyval(call->aggtranstype, &aggregate->state_length, &aggregate->state_by_value);
  if (kind->initial_value != NULL) {
    Oid input;
    Oid parameter;

    getTypeInputInfo(call->aggtranstype, &input, &parameter);
    aggregate->initial.value = OidInputFunctionCall(input, kind->initial_value, parameter, -1);
  }
  prepare_calls(aggregate, executor);
  return aggregate;
}

static MemoryContext state_memory(const ServerAggregate* aggregate) {
  return aggregate->state_context->ecxt_per_tuple_memory;
}

/* A function may have built an expanded state in the right context already. */
static Datum kept_value(const ServerAggregate* aggregate, Datum value) {
  if (aggregate->state_by_value ||
      (DatumIsReadWriteExpandedObject(value, false, aggregate->state_length) &&
       MemoryContextGetParent(DatumGetEOHP(value)->eoh_context) == state_memory(aggregate)))
    return value;

  MemoryContext caller = MemoryContextSwitchTo(state_memory(aggregate));
  value = datumCopy(value, false, aggregate->state_length);
  MemoryContextSwitchTo(caller);
  return value;
}

static void replace_state(const ServerAggregate* aggregate, State* state, NullableDatum next) {
  NullableDatum old = state->value;

  if (!old.isnull && !next.isnull && old.value == next.value) return;
  state->value = (NullableDatum){next.isnull ? 0 : kept_value(aggregate, next.value), next.isnull};
  if (old.isnull || aggregate->state_by_value) return;
  if (DatumIsReadWriteExpandedObject(old.value, false, aggregate->state_length))
    DeleteExpandedObject(old.value);
  else
    pfree(DatumGetPointer(old.value));
}

static State* state_of(ServerAggregate* aggregate, uint32 group) {
  if (group >= aggregate->capacity) {
    uint32 capacity = group + group / 2 + 2;
    State* grown = MemoryContextAllocExtended(state_memory(aggregate), capacity * sizeof(State),
                                              MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO);

    if (aggregate->states != NULL) {
      memcpy(grown, aggregate->states, aggregate->capacity * sizeof(State));
      pfree(aggregate->states);
    }
    aggregate->states = grown;
    aggregate->capacity = capacity;
  }

  State* state = &aggregate->states[group];
  if (state->has_begun) return state;
  *state =
      (State){.value.isnull = true, .has_begun = true, .awaits_first = aggregate->initial.isnull};
  replace_state(aggregate, state, aggregate->initial);
  return state;
}

static NullableDatum value_at(const AvqDatums* column, uint32 row) {
  return (NullableDatum){column->values[row], column->nulls != NULL && column->nulls[row]};
}

static bool has_null(FunctionCallInfo call, int first) {
  for (int i = first; i < call->nargs; i++)
    if (call->args[i].isnull) return true;
  return false;
}

static NullableDatum invoke(FunctionCallInfo call) {
  call->isnull = false;

  Datum value = FunctionCallInvoke(call);
  return (NullableDatum){value, call->isnull};
}

static void add_row(ServerAggregate* aggregate, State* state, const AvqDatums* columns,
                    uint32 row) {
  FunctionCallInfo call = aggregate->transition;

  for (int i = 0; i < aggregate->argument_count; i++)
    call->args[i + 1] = value_at(&columns[i], row);
  call->args[0] = state->value;
  if (!call->flinfo->fn_strict || !has_null(call, 0)) {
    replace_state(aggregate, state, invoke(call));
  } else if (state->awaits_first && !has_null(call, 1)) {
    replace_state(aggregate, state, call->args[1]);
    state->awaits_first = false;
  }
}

Size server_aggregate_add(ServerAggregate* aggregate, const uint32* groups,
                          const AvqServerCall* rows) {
  const AvqDatums* filter = aggregate->call->aggfilter != NULL
                                ? &rows->arguments[list_length(aggregate->call->args)]
                                : NULL;
  MemoryContext caller = MemoryContextSwitchTo(aggregate->row_context->ecxt_per_tuple_memory);

  for (uint32 row = rows->first_row; row < rows->end_row; row++) {
    if (filter != NULL && !DatumGetBool(filter->values[row])) continue;
    CHECK_FOR_INTERRUPTS();
    add_row(aggregate, state_of(aggregate, groups != NULL ? groups[row] : 0), rows->arguments, row);
    ResetExprContext(aggregate->row_context);
  }
  MemoryContextSwitchTo(caller);
  return MemoryContextMemAllocated(state_memory(aggregate), true);
}

static NullableDatum finished(ServerAggregate* aggregate, NullableDatum state) {
  FunctionCallInfo call = aggregate->final;
  ListCell* cell;

  state.value = MakeExpandedObjectReadOnly(state.value, state.isnull, aggregate->state_length);
  if (call == NULL) return state;
  call->args[0] = state;
  for (int i = 1; i < call->nargs; i++) call->args[i] = (NullableDatum){.isnull = true};
  foreach (cell, aggregate->direct_arguments) {
    NullableDatum* argument = &call->args[1 + foreach_current_index(cell)];

    argument->value = ExecEvalExpr(lfirst(cell), aggregate->row_context, &argument->isnull);
  }
  return call->flinfo->fn_strict && has_null(call, 0) ? (NullableDatum){.isnull = true}
                                                      : invoke(call);
}

/* The engine's struct has the elements of the server's array, in order. */
static NullableDatum float_state(Datum totals, Size size) {
  ArrayType* array = construct_array((Datum*)DatumGetPointer(totals), (int)(size / sizeof(double)),
                                     FLOAT8OID, sizeof(double), true, TYPALIGN_DOUBLE);

  return (NullableDatum){PointerGetDatum(array), false};
}

static NullableDatum result_of(ServerAggregate* aggregate, uint32 group, const Datum* totals) {
  switch (aggregate->kind.kind) {
    case AVQ_AGGREGATE_MOMENTS:
      return finished(aggregate, float_state(totals[0], sizeof(AvqMoments)));
    case AVQ_AGGREGATE_REGRESSION:
      return finished(aggregate, float_state(totals[0], sizeof(AvqRegression)));
    case AVQ_AGGREGATE_EXACT_MOMENTS:
      return exact_moments_result(aggregate->kind.final, DatumGetInt64(totals[0]), totals[1],
                                  totals[2]);
    default:
      return finished(aggregate, state_of(aggregate, group)->value);
  }
}

Datum server_aggregate_finish(ServerAggregate* aggregate, uint32 group, const Datum* totals,
                              bool* is_null) {
  MemoryContext caller = MemoryContextSwitchTo(aggregate->row_context->ecxt_per_tuple_memory);

  CHECK_FOR_INTERRUPTS();
  ResetExprContext(aggregate->row_context);

  NullableDatum result = result_of(aggregate, group, totals);
  if (!result.isnull && aggregate->result_length == -1)
    result.value = PointerGetDatum(PG_DETOAST_DATUM_PACKED(result.value));
  MemoryContextSwitchTo(caller);
  *is_null = result.isnull;
  return result.value;
}

/* This also runs the callbacks with which states close their files. */
void server_aggregate_clear(ServerAggregate* aggregate) {
  aggregate->states = NULL;
  aggregate->capacity = 0;
  ReScanExprContext(aggregate->state_context);
  ResetExprContext(aggregate->row_context);
}
