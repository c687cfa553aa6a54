/*
 * Turns the server's expressions into the engine's. A Var stands for the chunk's column with its
 * attribute number, whatever relation it names.
 */
#ifndef AVQ_ENGINE_TRANSLATE_H
#define AVQ_ENGINE_TRANSLATE_H

#include "nodes/pathnodes.h"

#include "core/avq_expression.h"
#include "pg/engine/server_expression.h"

/* Whether the engine may take it, or a list, with the server's help where it needs that. */
bool expression_suits_engine(const Node* expr);

/* The planner's cost of evaluating it, or a list, on one row of a chunk. */
Cost translated_cost(PlannerInfo* root, Node* node);

typedef struct Translator {
  EState* executor;
  List* columns; /* an expression of each one's type */
  ExprContext* context;
  List* translated; /* of AvqExpression, each of whose handles is a ServerExpression */
} Translator;

Translator* translator_create(EState* executor, List* columns);
/* Equal expressions get the same node. It checks no privilege. */
const AvqExpression* translate_expression(Translator* translator, Expr* expr);

#endif
