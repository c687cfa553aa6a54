#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_type_d.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/pg_locale.h"

#include "pg/compat/catalog.h"
#include "pg/query/expression.h"

static const Expr* without_relabelling(const Expr* expr) {
  while (IsA(expr, RelabelType)) expr = ((const RelabelType*)expr)->arg;
  return expr;
}

int expression_as_column(const Expr* expr) {
  const Var* var = (const Var*)without_relabelling(expr);

  return IsA(var, Var) && var->varattno > 0 ? var->varattno - 1 : NO_COLUMN;
}

/* Like pull_varattnos, but for any table: a scan's expressions have only one. */
static bool collect_attributes(Node* node, Bitmapset** numbers) {
  if (node == NULL) return false;
  if (!IsA(node, Var)) return expression_tree_walker(node, collect_attributes, numbers);
  *numbers = bms_add_member(*numbers, ((Var*)node)->varattno - FirstLowInvalidHeapAttributeNumber);
  return false;
}

static Bitmapset* attributes_of(const void* node) {
  Bitmapset* numbers = NULL;

  collect_attributes((Node*)node, &numbers);
  return numbers;
}

bool expression_is_repeatable(const Expr* expr) {
  return !contain_volatile_functions((Node*)expr) && !contain_subplans((Node*)expr);
}

static bool finds_placeholder(Node* node, void* context) {
  return node != NULL &&
         (IsA(node, PlaceHolderVar) || expression_tree_walker(node, finds_placeholder, NULL));
}

bool expression_has_placeholder(Node* node) { return finds_placeholder(node, NULL); }

int expression_sole_column(const Expr* expr) {
  int member;

  if (!bms_get_singleton_member(attributes_of(expr), &member)) return NO_COLUMN;

  int number = member + FirstLowInvalidHeapAttributeNumber;
  return number > 0 && expression_is_repeatable(expr) ? number - 1 : NO_COLUMN;
}

bool expression_is_fixed(const Expr* expr) {
  return attributes_of(expr) == NULL && expression_is_repeatable(expr);
}

bool expression_is_given(const Expr* expr) {
  expr = without_relabelling(expr);
  return IsA(expr, Const) || (IsA(expr, Param) && ((const Param*)expr)->paramkind == PARAM_EXTERN);
}

List* expression_columns(const Node* node, int count) {
  Bitmapset* numbers = attributes_of(node);
  bool whole_row = bms_is_member(-FirstLowInvalidHeapAttributeNumber, numbers);
  List* columns = NIL;

  for (int column = 0; column < count; column++) {
    if (whole_row || bms_is_member(column + 1 - FirstLowInvalidHeapAttributeNumber, numbers))
      columns = lappend_int(columns, column);
  }
  return columns;
}

/* Not so with time zones, whose clocks go back. */
bool expression_is_monotonic(const Expr* expr) {
  const FuncExpr* call = (const FuncExpr*)without_relabelling(expr);

  if (!IsA(call, FuncExpr)) return expression_as_column(expr) != NO_COLUMN;
  if (call->funcid == F_DATE_TRUNC_TEXT_TIMESTAMP)
    return expression_is_given(linitial(call->args)) &&
           expression_is_monotonic(lsecond(call->args));
  return (call->funcid == F_DATE_TIMESTAMP || call->funcid == F_TIMESTAMP_DATE) &&
         expression_is_monotonic(linitial(call->args));
}

AvqCodeKind ordered_range_kind(Oid type) {
  switch (type) {
    case BOOLOID:
    case INT2OID:
    case INT4OID:
    case INT8OID:
    case MONEYOID:
    case DATEOID:
    case TIMEOID:
    case TIMESTAMPOID:
    case TIMESTAMPTZOID:
      return AVQ_CODES_INTEGERS;
    case NUMERICOID:
      return AVQ_CODES_NUMERICS;
    case FLOAT4OID:
    case FLOAT8OID:
      return AVQ_CODES_FLOATS;
    default:
      return AVQ_CODES_NONE;
  }
}

bool sorts_by_bytes(Oid type, Oid collation) {
  return type == TEXTOID && OidIsValid(collation) && collation_compares_bytes(collation);
}
