/* The C interface of the engine's expressions. avq_engine.h has the rules. */
#ifndef AVQ_EXPRESSION_CORE_H
#define AVQ_EXPRESSION_CORE_H

#include "core/avq_engine.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Kernels ---- */

/* What is known of strings, in the database's encoding and under a call's collation. */
enum {
  AVQ_TEXT_IS_UTF8 = 1 << 0,
  AVQ_TEXT_HAS_CHARACTERS = 1 << 1, /* it is UTF-8, or has a byte for each character */
  AVQ_TEXT_EQUALS_BY_BYTES = 1 << 2,
  AVQ_TEXT_SORTS_BY_BYTES = 1 << 3,
  AVQ_TEXT_CASES_ASCII = 1 << 4,      /* a string of ASCII changes its case as in English */
  AVQ_TEXT_CASES_ONLY_ASCII = 1 << 5, /* and no other character has a case */
};

/* What the engine has in place of one of the server's built-in functions. */
typedef struct AvqKernel {
  const char* name;         /* the function's in C, or capitals for a part of SQL's syntax */
  uint32_t text_rules;      /* those that must hold */
  uint32_t fixed_arguments; /* a bit for each that must not read a column */
  float cost;               /* in nanoseconds for a row, roughly */
  bool compares;            /* by its arguments' kind; `variant` is a place in = <> < >= > <= */
  uint32_t variant;
  const void* family;
} AvqKernel;

typedef struct AvqKernels {
  const AvqKernel* items; /* in the order of their names */
  uint32_t count;
} AvqKernels;

AvqStatus avq_kernels(AvqKernels* kernels) AVQ_NOEXCEPT;

/* ---- Expressions ---- */

typedef enum AvqForm {
  AVQ_FORM_COLUMN,
  AVQ_FORM_CONSTANT,
  AVQ_FORM_SERVER, /* with no columns, it is evaluated once, when a row first needs it */
  AVQ_FORM_CALL,   /* of a kernel */
  /* These evaluate an argument only for the rows that the earlier ones have left open. */
  AVQ_FORM_AND,
  AVQ_FORM_OR,
  AVQ_FORM_CASE, /* pairs of a condition and a value, and then the default */
  AVQ_FORM_COALESCE,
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
  const AvqKernel* kernel;
  uint32_t text_rules;
  AvqType element; /* of an argument that is an array */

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

/* Filters and computes. An output that is just a column is decoded only if it is read. A chunk
 * may be added at any time, and replaces what is left of the last. */
AvqStatus avq_projection_create(const AvqProjectionPlan* plan, AvqOperator** step) AVQ_NOEXCEPT;

/*
 * The chunk has a boolean for each of the mask's next rows, from *first on. Removes those for which
 * it is not true, and advances *first past them.
 */
AvqStatus avq_chunk_keep_rows(AvqChunk* chunk, AvqRowMask* rows, uint32_t* first) AVQ_NOEXCEPT;

#ifdef __cplusplus
}
#endif

#endif
