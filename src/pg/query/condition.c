#include "postgres.h"

#include "access/nbtree.h"
#include "catalog/pg_collation_d.h"
#include "catalog/pg_proc_d.h"
#include "catalog/pg_type_d.h"
#include "mb/pg_wchar.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "pg/compat/catalog.h"
#include "pg/query/condition.h"
#include "pg/query/expression.h"

static Safety safety_with(const Expr* operand) {
  return expression_is_given(operand) ? CANNOT_FAIL : OPERAND_MAY_FAIL;
}

static uint32 signs_of_strategy(int strategy) {
  static const uint32 signs[] = {[BTLessStrategyNumber] = AVQ_NEGATIVE,
                                 [BTLessEqualStrategyNumber] = AVQ_NEGATIVE | AVQ_ZERO,
                                 [BTEqualStrategyNumber] = AVQ_ZERO,
                                 [BTGreaterEqualStrategyNumber] = AVQ_ZERO | AVQ_POSITIVE,
                                 [BTGreaterStrategyNumber] = AVQ_POSITIVE,
                                 [NOT_EQUAL_STRATEGY] = AVQ_NEGATIVE | AVQ_POSITIVE};

  Assert(strategy >= BTLessStrategyNumber && strategy <= NOT_EQUAL_STRATEGY);
  return signs[strategy];
}

/* These types' comparisons never fail, whatever the values. */
static bool compares_safely(Oid type) {
  return ordered_range_kind(type) != AVQ_CODES_NONE || type == TEXTOID || type == BPCHAROID ||
         type == UUIDOID || type == BYTEAOID;
}

/* Fills in what a built-in operator means in the default order of its left type. */
static bool describe_comparison(Condition* condition, Oid operator_id, Oid collation) {
  ListCell* cell;

  if (!OidIsValid(operator_id) || operator_id >= FirstGenbkiObjectId ||
      op_volatile(operator_id) != PROVOLATILE_IMMUTABLE)
    return false;

  foreach (cell, operator_meanings(operator_id)) {
    const OperatorMeaning* meaning = lfirst(cell);
    Oid type = meaning->left_type;

    if (!compares_safely(type) || (type_is_collatable(type) && !OidIsValid(collation)) ||
        lookup_type_cache(type, TYPECACHE_BTREE_OPFAMILY)->btree_opf != meaning->family)
      continue;

    condition->signs = signs_of_strategy(meaning->strategy);
    condition->column_type = type;
    condition->compare =
        get_opfamily_proc(meaning->family, type, meaning->right_type, BTORDER_PROC);
    /* Deterministic equality is that of bytes, which a dictionary can be searched by. */
    bool is_equality =
        meaning->strategy == BTEqualStrategyNumber || meaning->strategy == NOT_EQUAL_STRATEGY;
    condition->collation =
        is_equality && OidIsValid(collation) && get_collation_isdeterministic(collation)
            ? C_COLLATION_OID
            : collation;
    return OidIsValid(condition->compare);
  }
  return false;
}

static bool as_comparison(Condition* condition, Expr* column, Oid operator_id, Expr* operand,
                          Oid collation) {
  if (expression_as_column(column) == NO_COLUMN || !expression_is_fixed(operand) ||
      !describe_comparison(condition, operator_id, collation))
    return false;
  condition->kind = CONDITION_COMPARISON;
  condition->safety = safety_with(operand);
  condition->operand = operand;
  return true;
}

static bool as_two_columns(Condition* condition, const OpExpr* call) {
  FormulaSteps difference;

  if (!formula_steps_of_difference(linitial(call->args), lsecond(call->args), &difference) ||
      !describe_comparison(condition, call->opno, call->inputcollid))
    return false;
  condition->kind = CONDITION_TWO_COLUMNS;
  condition->safety = CANNOT_FAIL;
  condition->difference = memcpy(palloc(sizeof(difference)), &difference, sizeof(difference));
  return true;
}

/* A pattern fails only by ending in its escape character. */
static bool is_safe_pattern(const Expr* pattern) {
  const Const* constant = (const Const*)pattern;

  if (!IsA(constant, Const) || constant->constisnull) return false;

  const char* bytes = TextDatumGetCString(constant->constvalue);
  return bytes[0] == '\0' || bytes[strlen(bytes) - 1] != '\\';
}

static bool as_like(Condition* condition, const OpExpr* call) {
  Oid function = get_opcode(call->opno);
  /* In other encodings, a character's later bytes can look like another's first. */
  bool matches_by_bytes =
      GetDatabaseEncoding() == PG_UTF8 || pg_database_encoding_max_length() == 1;

  if ((function != F_TEXTLIKE && function != F_TEXTNLIKE) || !matches_by_bytes ||
      expression_as_column(linitial(call->args)) == NO_COLUMN ||
      !is_safe_pattern(lsecond(call->args)) || !OidIsValid(call->inputcollid) ||
      !get_collation_isdeterministic(call->inputcollid))
    return false;
  condition->kind = CONDITION_LIKE;
  condition->safety = CANNOT_FAIL;
  condition->negated = function == F_TEXTNLIKE;
  condition->operand = lsecond(call->args);
  return true;
}

static bool as_operator(Condition* condition, const OpExpr* call) {
  if (list_length(call->args) != 2) return false;

  Expr* left = linitial(call->args);
  Expr* right = lsecond(call->args);
  return as_comparison(condition, left, call->opno, right, call->inputcollid) ||
         as_comparison(condition, right, get_commutator(call->opno), left, call->inputcollid) ||
         as_two_columns(condition, call) || as_like(condition, call);
}

static bool as_any(Condition* condition, const ScalarArrayOpExpr* call) {
  condition->operand_is_array = true;
  return call->useOr && as_comparison(condition, linitial(call->args), call->opno,
                                      lsecond(call->args), call->inputcollid);
}

static bool as_null_test(Condition* condition, const NullTest* test) {
  if (test->argisrow || expression_as_column(test->arg) == NO_COLUMN) return false;
  condition->kind = CONDITION_NULL_TEST;
  condition->safety = CANNOT_FAIL;
  condition->negated = test->nulltesttype == IS_NOT_NULL;
  return true;
}

static bool as_boolean_column(Condition* condition, Expr* column, bool wanted) {
  return as_comparison(condition, column, lookup_type_cache(BOOLOID, TYPECACHE_EQ_OPR)->eq_opr,
                       (Expr*)makeBoolConst(wanted, false), InvalidOid);
}

/* The planner has pushed each NOT down as far as it goes, so a part matters only if it is true. */
static bool as_boolean(Condition* condition, const BoolExpr* call) {
  ListCell* cell;

  if (call->boolop == NOT_EXPR) return as_boolean_column(condition, linitial(call->args), false);

  List* parts = NIL;
  Safety safety = CANNOT_FAIL;
  foreach (cell, call->args) {
    Condition* part = condition_analyze(lfirst(cell));

    parts = lappend(parts, part);
    safety = Min(safety, part->safety);
  }
  if (safety == MAY_FAIL && condition->column != NO_COLUMN) return false;
  condition->kind = call->boolop == AND_EXPR ? CONDITION_AND : CONDITION_OR;
  condition->safety = safety;
  condition->parts = parts;
  return true;
}

static bool recognize(Condition* condition, Expr* expr) {
  switch (nodeTag(expr)) {
    case T_OpExpr:
      return as_operator(condition, (OpExpr*)expr);
    case T_ScalarArrayOpExpr:
      return as_any(condition, (ScalarArrayOpExpr*)expr);
    case T_NullTest:
      return as_null_test(condition, (NullTest*)expr);
    case T_BoolExpr:
      return as_boolean(condition, (BoolExpr*)expr);
    default:
      return as_boolean_column(condition, expr, true);
  }
}

Condition* condition_analyze(Expr* expr) {
  Condition* condition = palloc0(sizeof(Condition));

  condition->expr = expr;
  condition->column = expression_sole_column(expr);
  if (!recognize(condition, expr)) {
    condition->kind = condition->column != NO_COLUMN ? CONDITION_ONE_COLUMN : CONDITION_ROW;
    condition->safety = MAY_FAIL;
  }
  Assert(condition->kind != CONDITION_COMPARISON || condition->column != NO_COLUMN);
  return condition;
}

bool condition_works_on_codes(const Condition* condition) {
  ListCell* cell;

  foreach (cell, condition->parts)
    if (!condition_works_on_codes(lfirst(cell))) return false;
  return condition->kind != CONDITION_ROW;
}
