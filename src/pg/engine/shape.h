/* How the engine evaluates the top node of one of the server's expressions. */
#ifndef AVQ_ENGINE_SHAPE_H
#define AVQ_ENGINE_SHAPE_H

#include "nodes/primnodes.h"

#include "core/avq_expression.h"

/* The fields are as in AvqExpression. The arguments need not be the node's own. */
typedef struct Shape {
  AvqForm form;
  List* arguments;
  const AvqKernel* kernel;
  uint32 text_rules;
  AvqType element;
} Shape;

/* A relabelled value is the same to the engine, unless it becomes another kind. */
Expr* without_idle_relabelling(Expr* expr);

/* For one that reads a column, and is not just that. */
Shape shape_of(Expr* expr);

#endif
