/* Sorts a condition on a table's rows by how it can be decided on codes. */
#ifndef AVQ_CONDITION_H
#define AVQ_CONDITION_H

#include "nodes/primnodes.h"

#include "core/avq_query.h"

enum { AVQ_NEGATIVE = 1, AVQ_ZERO = 2, AVQ_POSITIVE = 4 };

typedef enum ConditionKind {
  CONDITION_AND,
  CONDITION_OR,
  CONDITION_NULL_TEST,
  CONDITION_COMPARISON,  /* of a column with a fixed value, or any of an array of them */
  CONDITION_LIKE,        /* of a column with a fixed pattern */
  CONDITION_TWO_COLUMNS, /* a comparison of one with the other */
  CONDITION_PATH,        /* a test of a path in a jsonb column: see PathTest */
  CONDITION_ONE_COLUMN,  /* anything else on one column: it is evaluated once for each code */
  CONDITION_ROW,         /* anything else */
} ConditionKind;

/* From worst to best. */
typedef enum Safety {
  MAY_FAIL,         /* or have side effects; only for rows that the server would test */
  OPERAND_MAY_FAIL, /* the fixed value must not be computed until some row needs it */
  CANNOT_FAIL,
} Safety;

/*
 * A comparison of a path's text with a fixed value, LIKE, a test for NULL, or one with ? or @>.
 * Or a comparison of its cast to a number: that may fail, but not in a block where all values fit.
 */
typedef struct PathTest {
  bool strings_follow_needles; /* as in AvqViewTest */
  bool numbers_follow_needles;
  bool operands_are_needles;
  text* needle; /* otherwise, if it has one */

  Expr* cast;
  Oid cast_type;
  bool casts_text;
} PathTest;

typedef struct Condition {
  ConditionKind kind;
  Safety safety;
  Expr* expr;
  List* parts; /* of AND and OR */
  int column;

  bool negated;  /* IS NOT NULL, NOT LIKE */
  uint32 signs;  /* those of column - operand that pass */
  Expr* operand; /* or the pattern */
  bool operand_is_array;
  Oid column_type; /* as the operator takes it */
  Oid compare;     /* the B-tree support function, from column to operand */
  Oid collation;
  PathTest path;
} Condition;

Condition* condition_analyze(Expr* expr);

/* Whether no part of it needs whole rows. */
bool condition_works_on_codes(const Condition* condition);

#endif
