/* Sorts aggregate calls by how the engine computes them. */
#ifndef AVQ_QUERY_AGGREGATE_KIND_H
#define AVQ_QUERY_AGGREGATE_KIND_H

#include "nodes/primnodes.h"

#include "core/avq_aggregate.h"

typedef struct AggregateKind {
  AvqAggregateKind kind; /* only the server's own aggregates have any but AVQ_AGGREGATE_SERVER */
  Oid transition;
  Oid final;
  Oid sort_operator; /* by which an extreme comes first */
  bool is_final_extra;
  char* initial_value; /* NULL if there is none */
} AggregateKind;

AggregateKind aggregate_kind_of(const Aggref* call);

static inline Expr* aggregate_argument(const Aggref* call) {
  return call->args == NIL ? NULL : linitial_node(TargetEntry, call->args)->expr;
}

#endif
