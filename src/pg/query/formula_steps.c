#include "postgres.h"

#include "access/transam.h"
#include "catalog/pg_type_d.h"
#include "nodes/nodeFuncs.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "pg/query/expression.h"
#include "pg/query/formula_steps.h"

static bool append(FormulaSteps* formula, AvqOperation operation, AvqNumberType type,
                   uint64 argument) {
  if (formula->count == lengthof(formula->steps)) return false;
  formula->steps[formula->count++] = (AvqStep){operation, type, argument};
  return true;
}

static bool is_widening_cast(Oid function) {
  switch (function) {
    case F_INT4_INT2:
    case F_INT8_INT2:
    case F_INT8_INT4:
    case F_NUMERIC_INT2:
    case F_NUMERIC_INT4:
    case F_NUMERIC_INT8:
    case F_FLOAT4_INT2:
    case F_FLOAT4_INT4:
    case F_FLOAT4_INT8:
    case F_FLOAT8_INT2:
    case F_FLOAT8_INT4:
    case F_FLOAT8_INT8:
    case F_FLOAT8_FLOAT4:
      return true;
    default:
      return false;
  }
}

/* Among the server's own operators on numbers, the name says what each does. */
static bool operation_of(const OpExpr* call, AvqNumberType type, AvqOperation* operation) {
  if (call->opno >= FirstGenbkiObjectId) return false;

  const char* name = get_opname(call->opno);
  if (name == NULL || strlen(name) != 1) return false;
  if (list_length(call->args) == 1) {
    *operation = AVQ_NEGATE;
    return name[0] == '-';
  }
  *operation = name[0] == '+'   ? AVQ_ADD
               : name[0] == '-' ? AVQ_SUBTRACT
               : name[0] == '*' ? AVQ_MULTIPLY
                                : AVQ_DIVIDE;
  return *operation != AVQ_DIVIDE || (name[0] == '/' && (type == AVQ_FLOAT4 || type == AVQ_FLOAT8));
}

static bool translate(const Expr* expr, FormulaSteps* formula) {
  AvqNumberType type;
  AvqOperation operation;
  ListCell* cell;

  if (!number_type_of(exprType((const Node*)expr), &type)) return false;
  if (expression_as_column(expr) != NO_COLUMN)
    return append(formula, AVQ_COLUMN, type, expression_as_column(expr));
  if (expression_is_given(expr)) {
    if (!append(formula, AVQ_CONSTANT, type, 0)) return false;
    formula->constants[formula->count - 1] = expr;
    return true;
  }
  if (IsA(expr, FuncExpr)) {
    const FuncExpr* call = (const FuncExpr*)expr;

    return is_widening_cast(call->funcid) && translate(linitial(call->args), formula) &&
           append(formula, AVQ_CAST, type, 0);
  }
  if (!IsA(expr, OpExpr) || !operation_of((const OpExpr*)expr, type, &operation)) return false;
  foreach (cell, ((const OpExpr*)expr)->args)
    if (!translate(lfirst(cell), formula)) return false;
  return append(formula, operation, type, 0);
}

bool formula_steps_of(const Expr* expr, FormulaSteps* formula) {
  formula->count = 0;
  return translate(expr, formula);
}

static bool is_exact_number(Oid type) {
  return type == INT2OID || type == INT4OID || type == INT8OID || type == NUMERICOID;
}

bool formula_steps_of_difference(const Expr* left, const Expr* right, FormulaSteps* formula) {
  Oid left_type = getBaseType(exprType((const Node*)left));
  Oid right_type = getBaseType(exprType((const Node*)right));
  bool comparable =
      (is_exact_number(left_type) && is_exact_number(right_type)) ||
      (left_type == right_type && ordered_range_kind(left_type) == AVQ_CODES_INTEGERS);

  formula->count = 0;
  return comparable && expression_as_column(left) != NO_COLUMN &&
         expression_as_column(right) != NO_COLUMN &&
         append(formula, AVQ_COLUMN, left_type == NUMERICOID ? AVQ_NUMERIC : AVQ_INT8,
                expression_as_column(left)) &&
         append(formula, AVQ_COLUMN, right_type == NUMERICOID ? AVQ_NUMERIC : AVQ_INT8,
                expression_as_column(right)) &&
         append(formula, AVQ_SUBTRACT, AVQ_NUMERIC, 0);
}
