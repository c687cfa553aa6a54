#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "pg/engine/kernel_lookup.h"
#include "pg/engine/keys.h"
#include "pg/engine/shape.h"
#include "pg/query/expression.h"

static const Shape BY_SERVER = {.form = AVQ_FORM_SERVER};

static AvqKind kind_of_value(const void* expr) { return engine_type(exprType(expr)).kind; }

Expr* without_idle_relabelling(Expr* expr) {
  while (IsA(expr, RelabelType) && kind_of_value(expr) == kind_of_value(((RelabelType*)expr)->arg))
    expr = ((RelabelType*)expr)->arg;
  return expr;
}

static Shape call_shape(const AvqKernel* kernel, List* arguments, Oid collation) {
  ListCell* cell;

  if (kernel == NULL) return BY_SERVER;
  foreach (cell, arguments) {
    int place = foreach_current_index(cell);

    if (place < 32 && (kernel->fixed_arguments >> place & 1) && !expression_is_fixed(lfirst(cell)))
      return BY_SERVER;
  }

  uint32 rules = text_rules_for(kernel, collation);
  if ((kernel->text_rules & ~rules) != 0) return BY_SERVER;
  return (Shape){
      .form = AVQ_FORM_CALL, .arguments = arguments, .kernel = kernel, .text_rules = rules};
}

static Shape syntax_shape(const char* name, Expr* argument) {
  return call_shape(kernel_named(name), list_make1(argument), InvalidOid);
}

static Shape operator_shape(const OpExpr* call) {
  Oid function = OidIsValid(call->opfuncid) ? call->opfuncid : get_opcode(call->opno);

  return call_shape(kernel_of_function(function), call->args, call->inputcollid);
}

static Shape junction_shape(BoolExpr* junction) {
  if (junction->boolop == NOT_EXPR) return syntax_shape("NOT", linitial(junction->args));
  return (Shape){.form = junction->boolop == AND_EXPR ? AVQ_FORM_AND : AVQ_FORM_OR,
                 .arguments = junction->args};
}

static Shape null_test_shape(NullTest* test) {
  if (test->argisrow) return BY_SERVER;
  return syntax_shape(test->nulltesttype == IS_NULL ? "IS_NULL" : "IS_NOT_NULL", test->arg);
}

static Shape boolean_test_shape(BooleanTest* test) {
  static const char* const names[] = {[IS_TRUE] = "IS_TRUE",    [IS_NOT_TRUE] = "IS_NOT_TRUE",
                                      [IS_FALSE] = "IS_FALSE",  [IS_NOT_FALSE] = "IS_NOT_FALSE",
                                      [IS_UNKNOWN] = "IS_NULL", [IS_NOT_UNKNOWN] = "IS_NOT_NULL"};

  return syntax_shape(names[test->booltesttype], test->arg);
}

/* The equality within IS DISTINCT FROM or NULLIF, if it has a kernel, and so is strict. */
static Expr* equality_within(const OpExpr* node) {
  OpExpr* equality = makeNode(OpExpr);

  *equality = *node;
  NodeSetTag(equality, T_OpExpr);
  equality->opresulttype = BOOLOID;
  equality->opcollid = InvalidOid;
  return operator_shape(equality).form == AVQ_FORM_CALL ? (Expr*)equality : NULL;
}

static Shape distinct_shape(DistinctExpr* test) {
  Expr* equality = equality_within(test);

  if (equality == NULL) return BY_SERVER;
  return call_shape(kernel_named("IS_DISTINCT"), lappend(list_copy(test->args), equality),
                    InvalidOid);
}

static Shape null_if_shape(NullIfExpr* call) {
  Expr* equality = equality_within(call);

  if (equality == NULL) return BY_SERVER;
  return (Shape){
      .form = AVQ_FORM_CASE,
      .arguments = list_make3(equality, makeNullConst(call->opresulttype, -1, call->opcollid),
                              linitial(call->args))};
}

static bool has_case_test(Node* node, void* context) {
  return node != NULL &&
         (IsA(node, CaseTestExpr) || expression_tree_walker(node, has_case_test, NULL));
}

/*
 * Puts the value of `CASE value WHEN` into a condition that begins with it, as the parser's do.
 * Returns NULL for any other, since further placeholders could be another node's.
 */
static Expr* with_case_value(Expr* condition, Expr* value) {
  Expr* copy = copyObject(condition);
  Expr** place = &copy;

  while (!IsA(*place, CaseTestExpr)) {
    List* arguments = IsA(*place, OpExpr)     ? ((OpExpr*)*place)->args
                      : IsA(*place, FuncExpr) ? ((FuncExpr*)*place)->args
                                              : NIL;

    if (IsA(*place, RelabelType))
      place = &((RelabelType*)*place)->arg;
    else if (arguments != NIL)
      place = (Expr**)&linitial(arguments);
    else
      return NULL;
  }
  *place = value;
  return has_case_test((Node*)copy, NULL) ? NULL : copy;
}

static Shape case_shape(CaseExpr* choice) {
  List* arguments = NIL;
  ListCell* cell;

  foreach (cell, choice->args) {
    CaseWhen* when = lfirst(cell);
    Expr* condition = choice->arg != NULL ? with_case_value(when->expr, choice->arg) : when->expr;

    if (condition == NULL) return BY_SERVER;
    arguments = lappend(lappend(arguments, condition), when->result);
  }

  Expr* otherwise = choice->defresult != NULL
                        ? choice->defresult
                        : (Expr*)makeNullConst(choice->casetype, -1, choice->casecollid);
  return (Shape){.form = AVQ_FORM_CASE, .arguments = lappend(arguments, otherwise)};
}

static bool is_string(const void* expr) {
  return kind_of_value(expr) == AVQ_KIND_TEXT || kind_of_value(expr) == AVQ_KIND_PADDED_TEXT;
}

static Shape relabel_shape(RelabelType* cast) {
  return is_string(cast) && is_string(cast->arg) ? syntax_shape("RELABEL", cast->arg) : BY_SERVER;
}

/* The operator must compare by kind, since the kernel sorts the elements. */
static Shape array_comparison_shape(ScalarArrayOpExpr* call) {
  static const char* const comparisons[] = {"eq", "ne", "lt", "ge", "gt", "le"};
  const AvqKernel* comparison = kernel_of_function(get_opcode(call->opno));

  if (comparison == NULL || !comparison->compares ||
      call_shape(comparison, NIL, call->inputcollid).form != AVQ_FORM_CALL)
    return BY_SERVER;

  char* name = psprintf("%s_%s", call->useOr ? "ANY" : "ALL", comparisons[comparison->variant]);
  Shape shape = call_shape(kernel_named(name), call->args, InvalidOid);
  shape.element = engine_type(get_base_element_type(exprType(lsecond(call->args))));
  return shape.element.kind == kind_of_value(linitial(call->args)) ? shape : BY_SERVER;
}

static Shape extreme_shape(MinMaxExpr* call) {
  Oid less = lookup_type_cache(getBaseType(call->minmaxtype), TYPECACHE_LT_OPR)->lt_opr;

  if (!order_is_native(&call->xpr, less, call->inputcollid)) return BY_SERVER;
  return call_shape(kernel_named(call->op == IS_GREATEST ? "GREATEST" : "LEAST"), call->args,
                    InvalidOid);
}

static bool is_text_type(Oid type) { return type == TEXTOID || type == VARCHAROID; }

static bool is_exact_number_type(Oid type) {
  return type == INT2OID || type == INT4OID || type == INT8OID || type == NUMERICOID;
}

static Shape text_cast_shape(CoerceViaIO* cast) {
  Oid from = exprType((Node*)cast->arg);
  Oid to = cast->resulttype;

  if (is_text_type(from) && (is_exact_number_type(to) || to == FLOAT4OID || to == FLOAT8OID))
    return syntax_shape("PARSE_NUMBER", cast->arg);
  return is_exact_number_type(from) && is_text_type(to) ? syntax_shape("PRINT_NUMBER", cast->arg)
                                                        : BY_SERVER;
}

Shape shape_of(Expr* expr) {
  switch (nodeTag(expr)) {
    case T_FuncExpr: {
      FuncExpr* call = (FuncExpr*)expr;

      return call_shape(kernel_of_function(call->funcid), call->args, call->inputcollid);
    }
    case T_OpExpr:
      return operator_shape((OpExpr*)expr);
    case T_BoolExpr:
      return junction_shape((BoolExpr*)expr);
    case T_NullTest:
      return null_test_shape((NullTest*)expr);
    case T_BooleanTest:
      return boolean_test_shape((BooleanTest*)expr);
    case T_DistinctExpr:
      return distinct_shape((DistinctExpr*)expr);
    case T_NullIfExpr:
      return null_if_shape((NullIfExpr*)expr);
    case T_CaseExpr:
      return case_shape((CaseExpr*)expr);
    case T_CoalesceExpr:
      return (Shape){.form = AVQ_FORM_COALESCE, .arguments = ((CoalesceExpr*)expr)->args};
    case T_RelabelType:
      return relabel_shape((RelabelType*)expr);
    case T_ScalarArrayOpExpr:
      return array_comparison_shape((ScalarArrayOpExpr*)expr);
    case T_MinMaxExpr:
      return extreme_shape((MinMaxExpr*)expr);
    case T_CoerceViaIO:
      return text_cast_shape((CoerceViaIO*)expr);
    default:
      return BY_SERVER;
  }
}
