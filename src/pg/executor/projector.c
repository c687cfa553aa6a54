#include "postgres.h"

#include "pg/engine/host.h"
#include "pg/engine/keys.h"
#include "pg/executor/owned.h"
#include "pg/executor/projector.h"

static const AvqExpression** translate_all(Translator* translator, List* expressions) {
  const AvqExpression** nodes = palloc(list_length(expressions) * sizeof(AvqExpression*));
  ListCell* cell;

  foreach (cell, expressions)
    nodes[foreach_current_index(cell)] = translate_expression(translator, lfirst(cell));
  return nodes;
}

Projector* projector_create(EState* executor, const Projection* projection) {
  Projector* projector = palloc0(sizeof(Projector));
  Translator* translator = translator_create(executor, projection->columns);

  projector->translator = translator;
  projector->plan =
      (AvqProjectionPlan){.input = engine_types(projection->columns),
                          .conditions = translate_all(translator, projection->conditions),
                          .condition_count = list_length(projection->conditions),
                          .outputs = translate_all(translator, projection->outputs),
                          .output_count = list_length(projection->outputs),
                          .key_count = projection->key_count,
                          .is_lazy = projection->is_lazy,
                          .memory = host_work_memory() / 2};
  OWN_POINTER(projector->step, avq_operator_destroy);
  return projector;
}

void projector_add(Projector* projector, AvqChunk* chunk) {
  if (projector->step == NULL)
    core_check(avq_projection_create(&projector->plan, &projector->step));
  core_check(avq_operator_add(projector->step, chunk));
}

AvqChunk* projector_next(Projector* projector) {
  AvqChunk* chunk = NULL;

  if (projector->step != NULL) core_check(avq_operator_next(projector->step, &chunk));
  return chunk;
}

void projector_reset(Projector* projector) {
  avq_operator_destroy(projector->step);
  projector->step = NULL;
}

List* projector_server_expressions(const Projector* projector) {
  List* found = NIL;
  ListCell* cell;

  foreach (cell, projector->translator->translated) {
    const AvqExpression* node = lfirst(cell);
    ServerExpression* server = node->server;

    if (node->column_count > 0 && (node->form == AVQ_FORM_SERVER || server->rows_evaluated > 0))
      found = lappend(found, server);
  }
  return found;
}
