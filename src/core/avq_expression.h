/* The C interface of the engine's expressions. avq_engine.h has the rules. */
#ifndef AVQ_EXPRESSION_CORE_H
#define AVQ_EXPRESSION_CORE_H

#include "core/avq_engine.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum AvqForm {
  AVQ_FORM_COLUMN,
  AVQ_FORM_CONSTANT,
  AVQ_FORM_SERVER, /* with no columns, it is evaluated once, when a row first needs it */
} AvqForm;

/*
 * The same inputs must give the same result, with no side effects. A node that is used twice is
 * evaluated once, unless a condition guards it.
 */
typedef struct AvqExpression {
  AvqForm form;
  AvqType type;

  uint64_t constant; /* plain */
  bool is_null;

  const struct AvqExpression* const* arguments;
  uint32_t argument_count;

  /*
   * All the columns that it reads, and a handle with which the server evaluates it on them. The
   * engine raises no error of its own: it leaves a vector with a doubtful row to the server.
   */
  const uint32_t* columns;
  uint32_t column_count;
  void* server;
} AvqExpression;

typedef struct AvqProjectionPlan {
  AvqTypes input;
  /* Each sees only the rows for which those before it are true. */
  const AvqExpression* const* conditions;
  uint32_t condition_count;
  const AvqExpression* const* outputs;
  uint32_t output_count;
  uint32_t key_count; /* so many of the first outputs are worth keeping coded, even if cheap */
  /* Whether its reader may stop early, and so must not meet an error of a later row. */
  bool is_lazy;
  size_t memory; /* it takes fewer rows at a time if their values would exceed this */
} AvqProjectionPlan;

/* Filters and computes. An output that is just a column is decoded only if it is read. */
AvqStatus avq_projection_create(const AvqProjectionPlan* plan, AvqOperator** step) AVQ_NOEXCEPT;

#ifdef __cplusplus
}
#endif

#endif
