#include "postgres.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"
#include "utils/typcache.h"

#include "pg/compat/catalog.h"
#include "pg/engine/keys.h"
#include "pg/executor/order_key.h"

List* order_key_pack(OrderKey key) {
  return list_make4_oid((Oid)key.column, key.sort_operator, key.collation, key.nulls_first);
}

OrderKey order_key_unpack(const List* packed) {
  return (OrderKey){(int)linitial_oid(packed), lsecond_oid(packed), lthird_oid(packed),
                    lfourth_oid(packed) != 0};
}

AvqSortKey order_key_order(OrderKey key, const List* columns) {
  return engine_sort_key(key.column, list_nth(columns, key.column), key.sort_operator,
                         key.collation, key.nulls_first);
}

AvqKey order_key_equality(OrderKey key, const List* columns) {
  return engine_key(key.column, list_nth(columns, key.column),
                    get_equality_op_for_ordering_op(key.sort_operator, NULL), key.collation);
}

/* What follows the value in ORDER BY, less what is the default. */
static char* direction_of(OrderKey key, Oid type) {
  const TypeCacheEntry* entry = lookup_type_cache(type, TYPECACHE_LT_OPR | TYPECACHE_GT_OPR);
  bool descends = sort_operator_strategy(key.sort_operator) == BTGreaterStrategyNumber;
  StringInfo text = makeStringInfo();

  if (OidIsValid(key.collation) && key.collation != get_typcollation(type))
    appendStringInfo(text, " COLLATE %s", quote_identifier(get_collation_name(key.collation)));
  if (key.sort_operator == entry->gt_opr)
    appendStringInfoString(text, " DESC");
  else if (key.sort_operator != entry->lt_opr)
    appendStringInfo(text, " USING %s", get_opname(key.sort_operator));
  if (key.nulls_first != descends)
    appendStringInfoString(text, key.nulls_first ? " NULLS FIRST" : " NULLS LAST");
  return text->data;
}

void order_keys_explain(CustomScanState* node, const char* label, List* keys, bool with_directions,
                        List* ancestors, ExplainState* explain) {
  List* context = set_deparse_context_plan(explain->deparse_cxt, node->ss.ps.plan, ancestors);
  List* columns = outerPlan(node->ss.ps.plan)->targetlist;
  bool names_tables = explain->verbose || list_length(explain->rtable) > 1;
  List* names = NIL;
  ListCell* cell;

  foreach (cell, keys) {
    OrderKey key = order_key_unpack(lfirst(cell));
    Node* column = (Node*)makeVarFromTargetEntry(OUTER_VAR, list_nth(columns, key.column));

    names = lappend(names, psprintf("%s%s", deparse_expression(column, context, names_tables, true),
                                    with_directions ? direction_of(key, exprType(column)) : ""));
  }
  if (names != NIL) ExplainPropertyList(label, names, explain);
}
