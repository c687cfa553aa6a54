/* Evaluates what the engine has no kernel for, and the vectors that its kernels decline. */
#ifndef AVQ_ENGINE_SERVER_EXPRESSION_H
#define AVQ_ENGINE_SERVER_EXPRESSION_H

#include "nodes/execnodes.h"

#include "core/avq_engine.h"

typedef struct ServerExpression {
  EState* executor;
  Expr* expr;            /* its Vars are numbered as the slot's columns */
  List* slot_columns;    /* an expression of each one's type */
  const uint32* columns; /* those that the engine passes, in order */
  uint32 column_count;
  uint64 rows_evaluated;

  /* Shared by the expressions over the same columns. They are made at the first use. */
  ExprContext** context;
  ExprState* state;
} ServerExpression;

/* As AvqHost's evaluate. */
void server_expression_evaluate(ServerExpression* expression, AvqServerCall* call);

/* A value that a page could hold. It copies an expanded or indirect one into the current context.
 */
static inline Datum flat_value(Datum value, int16 length) {
  struct varlena* stored = (struct varlena*)DatumGetPointer(value);

  if (length != -1 || likely(!VARATT_IS_EXTERNAL(stored)) || VARATT_IS_EXTERNAL_ONDISK(stored))
    return value;
  return PointerGetDatum(pg_detoast_datum(stored));
}

#endif
