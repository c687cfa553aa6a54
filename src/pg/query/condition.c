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
#include "pg/query/json_path.h"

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

static bool as_path_test(Condition* condition, Safety safety, PathTest test) {
  condition->kind = CONDITION_PATH;
  condition->safety = safety;
  condition->path = test;
  return true;
}

static bool as_path_comparison(Condition* condition, Oid operator_id, Expr* operand) {
  Oid left_type;
  Oid right_type;

  op_input_types(operator_id, &left_type, &right_type);

  bool by_bytes = right_type == TEXTOID && sorts_by_bytes(left_type, condition->collation);
  bool is_equality =
      condition->signs == AVQ_ZERO || condition->signs == (AVQ_NEGATIVE | AVQ_POSITIVE);
  condition->operand = operand;
  return as_path_test(condition, safety_with(operand),
                      (PathTest){.strings_follow_needles = by_bytes,
                                 .numbers_follow_needles = by_bytes && is_equality,
                                 .operands_are_needles = by_bytes});
}

static bool is_number_type(Oid type) {
  return type == INT2OID || type == INT4OID || type == INT8OID || type == NUMERICOID ||
         type == FLOAT4OID || type == FLOAT8OID;
}

static bool is_cast_of_path(const Expr* expr) {
  if (IsA(expr, CoerceViaIO)) {
    const CoerceViaIO* cast = (const CoerceViaIO*)expr;

    return exprType((Node*)cast->arg) == TEXTOID && expression_is_path(cast->arg) &&
           is_number_type(cast->resulttype);
  }

  Oid function = IsA(expr, FuncExpr) ? ((const FuncExpr*)expr)->funcid : InvalidOid;
  return (function == F_INT2_JSONB || function == F_INT4_JSONB || function == F_INT8_JSONB ||
          function == F_NUMERIC_JSONB || function == F_FLOAT4_JSONB ||
          function == F_FLOAT8_JSONB) &&
         expression_is_path(linitial(((const FuncExpr*)expr)->args));
}

static bool as_cast_comparison(Condition* condition, Expr* cast, Expr* operand) {
  condition->operand = operand;
  return as_path_test(condition, MAY_FAIL,
                      (PathTest){.numbers_follow_needles = true,
                                 .cast = cast,
                                 .cast_type = exprType((Node*)cast),
                                 .casts_text = IsA(cast, CoerceViaIO)});
}

/* A test of a path that treats all strings and numbers alike, but those equal to the value. */
static bool as_value_test(Condition* condition, const JsonbValue* value) {
  PathTest test = {.strings_follow_needles = true, .numbers_follow_needles = true};

  if (value->type == jbvString)
    test.needle = cstring_to_text_with_len(value->val.string.val, value->val.string.len);
  if (value->type == jbvNumeric)
    test.needle = cstring_to_text(numeric_normalize(value->val.numeric));
  return as_path_test(condition, CANNOT_FAIL, test);
}

static bool as_containment(Condition* condition, const Expr* expr) {
  List* leaves = expression_contained_leaves(expr);
  ListCell* cell;

  if (leaves == NIL) return false;
  if (list_length(leaves) == 1)
    return as_value_test(condition, &((ContainedLeaf*)linitial(leaves))->value);
  foreach (cell, leaves) {
    condition->parts =
        lappend(condition->parts, condition_analyze(((ContainedLeaf*)lfirst(cell))->test));
  }
  condition->kind = CONDITION_AND;
  condition->safety = CANNOT_FAIL;
  return true;
}

static bool as_jsonb_equality(Condition* condition, const Expr* path, const Expr* other) {
  const Const* constant = (const Const*)other;
  JsonbValue scalar;

  return IsA(constant, Const) && !constant->constisnull && expression_is_path(path) &&
         JsonbExtractScalar(&DatumGetJsonbP(constant->constvalue)->root, &scalar) &&
         as_value_test(condition, &scalar);
}

static bool as_jsonb_operator(Condition* condition, const OpExpr* call) {
  if (expression_is_key_test(&call->xpr))
    return as_path_test(condition, CANNOT_FAIL, (PathTest){0});
  if (get_opcode(call->opno) != F_JSONB_EQ) return as_containment(condition, &call->xpr);
  return as_jsonb_equality(condition, linitial(call->args), lsecond(call->args)) ||
         as_jsonb_equality(condition, lsecond(call->args), linitial(call->args));
}

static bool as_comparison(Condition* condition, Expr* column, Oid operator_id, Expr* operand,
                          Oid collation) {
  bool is_path = expression_is_path(column);
  bool is_cast = expression_is_given(operand) && is_cast_of_path(column);

  if ((expression_as_column(column) == NO_COLUMN && !is_path && !is_cast) ||
      !expression_is_fixed(operand) || !describe_comparison(condition, operator_id, collation))
    return false;
  if (is_path) return as_path_comparison(condition, operator_id, operand);
  if (is_cast) return as_cast_comparison(condition, column, operand);
  condition->kind = CONDITION_COMPARISON;
  condition->safety = safety_with(operand);
  condition->operand = operand;
  return true;
}

static bool is_ordered_column(const Expr* expr) {
  return expression_as_column(expr) != NO_COLUMN &&
         ordered_range_kind(getBaseType(exprType((const Node*)expr))) != AVQ_CODES_NONE;
}

static bool as_two_columns(Condition* condition, const OpExpr* call) {
  if (!is_ordered_column(linitial(call->args)) || !is_ordered_column(lsecond(call->args)) ||
      !describe_comparison(condition, call->opno, call->inputcollid))
    return false;
  condition->kind = CONDITION_TWO_COLUMNS;
  condition->safety = CANNOT_FAIL;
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
      !is_safe_pattern(lsecond(call->args)) || !OidIsValid(call->inputcollid) ||
      !get_collation_isdeterministic(call->inputcollid))
    return false;
  if (expression_is_path(linitial(call->args)))
    return as_path_test(condition, CANNOT_FAIL, (PathTest){0});
  if (expression_as_column(linitial(call->args)) == NO_COLUMN) return false;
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
         as_two_columns(condition, call) || as_like(condition, call) ||
         as_jsonb_operator(condition, call);
}

static bool as_any(Condition* condition, const ScalarArrayOpExpr* call) {
  condition->operand_is_array = true;
  return call->useOr && as_comparison(condition, linitial(call->args), call->opno,
                                      lsecond(call->args), call->inputcollid);
}

static bool as_null_test(Condition* condition, const NullTest* test) {
  if (expression_is_path(test->arg))
    return as_value_test(condition, &(JsonbValue){.type = jbvNull});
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
  Assert((condition->kind != CONDITION_COMPARISON && condition->kind != CONDITION_PATH) ||
         condition->column != NO_COLUMN);
  return condition;
}

bool condition_works_on_codes(const Condition* condition) {
  ListCell* cell;

  foreach (cell, condition->parts)
    if (!condition_works_on_codes(lfirst(cell))) return false;
  return condition->kind != CONDITION_ROW;
}
