/* Which aggregates can be computed on codes, and the forms of their partial states. */
#ifndef AVQ_AGGREGATE_KIND_H
#define AVQ_AGGREGATE_KIND_H

#include "nodes/primnodes.h"

#include "core/avq_query.h"

typedef enum StateForm {
  STATE_COUNT,
  STATE_INT8_SUM,
  STATE_COUNT_AND_SUM,   /* an array of two bigints */
  STATE_SERIALIZED_INT8, /* the server's count and 128-bit sum */
  STATE_SERIALIZED_NUMERIC,
  STATE_FLOAT_SUM,
  STATE_FLOAT_MOMENTS,
  STATE_FOLDED, /* a value of the input's type, kept by the server's own function */
} StateForm;

typedef enum Extreme { EXTREME_NONE, EXTREME_MIN, EXTREME_MAX } Extreme;

typedef struct AggregateKind {
  StateForm form;
  AvqTotalKind total;
  AvqNumberType input;
  Oid transition;
  Extreme extreme;
  Oid sort_operator; /* by which the extreme comes first */
} AggregateKind;

bool aggregate_kind_of(const Aggref* call, AggregateKind* kind);

static inline Expr* aggregate_argument(const Aggref* call) {
  return call->args == NIL ? NULL : linitial_node(TargetEntry, call->args)->expr;
}

#endif
