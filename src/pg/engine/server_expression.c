#include "postgres.h"

#include "executor/executor.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/engine/server_expression.h"

/* The engine copies the results out whenever they, and what was needed to make them, take this. */
enum { RESULT_BYTES = 64 * 1024 };

/* With no parent, it is not compiled to machine code, which would seldom pay. */
static void prepare(ServerExpression* expression) {
  MemoryContext caller = MemoryContextSwitchTo(expression->executor->es_query_cxt);

  if (*expression->context == NULL) {
    ExprContext* context = CreateExprContext(expression->executor);
    TupleDesc desc = ExecTypeFromExprList(expression->slot_columns);

    context->ecxt_scantuple = MakeSingleTupleTableSlot(desc, &TTSOpsVirtual);
    ExecStoreAllNullTuple(context->ecxt_scantuple);
    *expression->context = context;
  }
  expression->state = ExecInitExpr(expression->expr, NULL);
  MemoryContextSwitchTo(caller);
}

static void load_row(const ServerExpression* expression, const AvqServerCall* call, uint32 row) {
  TupleTableSlot* slot = (*expression->context)->ecxt_scantuple;

  for (uint32 i = 0; i < expression->column_count; i++) {
    const AvqDatums* argument = &call->arguments[i];

    slot->tts_values[expression->columns[i]] = argument->values[row];
    slot->tts_isnull[expression->columns[i]] = argument->nulls != NULL && argument->nulls[row];
  }
}

void server_expression_evaluate(ServerExpression* expression, AvqServerCall* call) {
  if (expression->state == NULL) prepare(expression);

  ExprContext* context = *expression->context;
  bool is_varlena = get_typlen(exprType((Node*)expression->expr)) == -1;
  MemoryContext caller = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);

  ResetExprContext(context);
  do {
    uint32 row = call->first_row++;
    bool is_null;

    CHECK_FOR_INTERRUPTS();
    load_row(expression, call, row);

    Datum value = ExecEvalExpr(expression->state, context, &is_null);
    call->results[row] =
        is_varlena && !is_null ? PointerGetDatum(PG_DETOAST_DATUM_PACKED(value)) : value;
    call->nulls[row] = is_null;
    expression->rows_evaluated++;
  } while (call->first_row < call->end_row &&
           MemoryContextMemAllocated(context->ecxt_per_tuple_memory, false) < RESULT_BYTES);
  MemoryContextSwitchTo(caller);
}
