/*
 * From version 16 on, JSON_ARRAYAGG and JSON_OBJECTAGG are a constructor around an aggregate.
 * EXPLAIN fails if a plan has a reference in place of that aggregate, so the two must stay
 * together.
 */
#ifndef AVQ_COMPAT_JSON_AGGREGATE_H
#define AVQ_COMPAT_JSON_AGGREGATE_H

#include "nodes/primnodes.h"

typedef struct JsonAggregate {
  Aggref* call; /* NULL for any other expression */
  bool converts_result;
} JsonAggregate;

static inline JsonAggregate json_aggregate_of(const Node* expr) {
#if PG_VERSION_NUM >= 160000
  const JsonConstructorExpr* constructor = (const JsonConstructorExpr*)expr;

  if (IsA(expr, JsonConstructorExpr) && constructor->func != NULL && IsA(constructor->func, Aggref))
    return (JsonAggregate){(Aggref*)constructor->func, constructor->coercion != NULL};
#endif
  return (JsonAggregate){NULL, false};
}

#endif
