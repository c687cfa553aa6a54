/* Filters chunks and computes expressions on them, in the engine. */
#ifndef AVQ_EXECUTOR_PROJECTOR_H
#define AVQ_EXECUTOR_PROJECTOR_H

#include "pg/engine/translate.h"

typedef struct Projection {
  List* columns; /* an expression of each input column's type */
  List* conditions;
  List* outputs;
  int key_count; /* these and `is_lazy` are as in AvqProjectionPlan */
  bool is_lazy;
} Projection;

typedef struct Projector {
  Translator* translator;
  AvqProjectionPlan plan;
  AvqOperator* step; /* only while it is in use */
} Projector;

Projector* projector_create(EState* executor, const Projection* projection);
/* As for an operator. */
void projector_add(Projector* projector, AvqChunk* chunk);
AvqChunk* projector_next(Projector* projector);
/* Frees its memory, and forgets the values of parameters. */
void projector_reset(Projector* projector);

/* The ServerExpressions that have no kernel, and those whose kernels have declined rows. */
List* projector_server_expressions(const Projector* projector);

#endif
