/* Translates arithmetic on a table's columns into the core's formulas. */
#ifndef AVQ_FORMULA_STEPS_H
#define AVQ_FORMULA_STEPS_H

#include "nodes/primnodes.h"

#include "core/avq_query.h"

typedef struct FormulaSteps {
  int count;
  AvqStep steps[32];
  const Expr* constants[32]; /* for each AVQ_CONSTANT, what gives its value */
} FormulaSteps;

/* Returns false if the expression has anything that formulas lack. */
bool formula_steps_of(const Expr* expr, FormulaSteps* formula);

/* The same for left - right, of two columns whose order is that of exact numbers. */
bool formula_steps_of_difference(const Expr* left, const Expr* right, FormulaSteps* formula);

#endif
