#include "postgres.h"

#include "catalog/pg_aggregate.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "utils/lsyscache.h"

#include "pg/compat/ordering.h"

Oid pathkey_sort_operator(const PathKey* key, Oid type) {
#if PG_VERSION_NUM >= 180000
  return get_opfamily_member_for_cmptype(key->pk_opfamily, type, type, key->pk_cmptype);
#else
  return get_opfamily_member(key->pk_opfamily, type, type, (int16)key->pk_strategy);
#endif
}

List* window_run_conditions(const WindowAggPath* path) {
#if PG_VERSION_NUM >= 170000
  return path->runCondition;
#else
  return path->winclause->runCondition;
#endif
}

void path_set_disabled_as(Path* path, const Path* input) {
#if PG_VERSION_NUM >= 180000
  path->disabled_nodes = input->disabled_nodes;
#endif
}

static Node* with_plain_calls(Node* expr, void* context) {
#if PG_VERSION_NUM >= 160000
  /* EXPLAIN allows no plain call in JSON_ARRAYAGG or JSON_OBJECTAGG. */
  Node* inner = expr != NULL && IsA(expr, JsonConstructorExpr)
                    ? (Node*)((JsonConstructorExpr*)expr)->func
                    : NULL;

  if (inner != NULL && IsA(inner, WindowFunc))
    return (Node*)makeRelabelType((Expr*)with_plain_calls(inner, NULL), exprType(expr),
                                  exprTypmod(expr), exprCollation(expr), COERCE_IMPLICIT_CAST);
#endif
#if PG_VERSION_NUM >= 160000
  /* EXPLAIN takes no plain call in place of the window function of a JSON_ARRAYAGG. */
  if (expr != NULL && IsA(expr, JsonConstructorExpr) &&
      ((JsonConstructorExpr*)expr)->func != NULL &&
      IsA(((JsonConstructorExpr*)expr)->func, WindowFunc))
    expr = (Node*)((JsonConstructorExpr*)expr)->func;
#endif
  expr = expression_tree_mutator(expr, with_plain_calls, NULL);
  if (expr == NULL || !IsA(expr, WindowFunc)) return expr;

  const WindowFunc* call = (WindowFunc*)expr;
  if (!call->winstar)
    return (Node*)makeFuncExpr(call->winfnoid, call->wintype, call->args, call->wincollid,
                               call->inputcollid, COERCE_EXPLICIT_CALL);

  Aggref* star = makeNode(Aggref);
  star->aggfnoid = call->winfnoid;
  star->aggtype = call->wintype;
  star->aggcollid = call->wincollid;
  star->aggfilter = call->aggfilter;
  star->aggstar = true;
  star->aggkind = AGGKIND_NORMAL;
  return (Node*)star;
}

List* scan_list_with_windows(List* expressions) {
  List* shown = NIL;
  List* hidden = NIL;
  ListCell* cell;

  foreach (cell, expressions) {
    Node* expr = copyObject(lfirst(cell));
    AttrNumber number = (AttrNumber)(foreach_current_index(cell) + 1);

    if (contain_window_function(expr)) {
      hidden = lappend(hidden, makeTargetEntry((Expr*)expr, number, NULL, true));
      expr = with_plain_calls(expr, NULL);
    }
    shown = lappend(shown, makeTargetEntry((Expr*)expr, number, NULL, false));
  }
  return list_concat(shown, hidden);
}
