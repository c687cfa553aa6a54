#include "postgres.h"

#include <math.h>

#include "catalog/pg_type_d.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/restrictinfo.h"
#include "utils/selfuncs.h"

#include "pg/compat/planner.h"
#include "pg/planner/top_path.h"
#include "pg/query/aggregate_kind.h"
#include "pg/query/condition.h"
#include "pg/query/expression.h"
#include "pg/settings.h"

typedef struct Order {
  Expr* key;
  Oid sort_operator;
  Oid collation;
  bool nulls_first;
  bool any_order; /* of the scan gives the same answer */
  Node* limit;
  Node* offset;
  double wanted_rows;
} Order;

static Node* bigint(int64 value, bool is_null) {
  return (Node*)makeConst(INT8OID, -1, InvalidOid, sizeof(int64), Int64GetDatum(value), is_null,
                          true);
}

/* The count of skipped vectors would tell of rows that a policy hides. */
static bool may_drop_rows(PlannerInfo* root, RelOptInfo* rel) {
  return settings.enable_top && root->qual_security_level == 0 &&
         expression_is_repeatable((Expr*)extract_actual_clauses(rel->baserestrictinfo, false));
}

static bool describe(PlannerInfo* root, RelOptInfo* rel, const Order* order, TopRows* top) {
  if (!may_drop_rows(root, rel) || expression_as_column(order->key) == NO_COLUMN) return false;

  Expr* dummy = (Expr*)makeNullConst(exprType((Node*)order->key), -1, order->collation);
  Expr* comparison = make_opclause(order->sort_operator, BOOLOID, false, order->key, dummy,
                                   InvalidOid, order->collation);
  const Condition* condition = condition_analyze(comparison);
  if (condition->kind != CONDITION_COMPARISON) return false;

  double rows = Max(rel->rows, 1);
  double ties = rows / estimate_num_groups(root, list_make1(order->key), rows, NULL, NULL);
  double worsening = column_correlation(root, rel, condition->column) *
                     (condition->signs == AVQ_POSITIVE ? -1 : 1);

  /* In random order, the n-th row is among the best k so far with a chance of k / n. */
  top->share = Min(
      (order->wanted_rows * (1 + log(Max(rows / order->wanted_rows, 1))) + ties + AVQ_VECTOR_ROWS) /
          rows,
      1);
  top->scans_backward = order->any_order && worsening < -0.5;
  top->parallel_safe = is_parallel_safe(root, (Node*)list_make2(order->limit, order->offset));
  top->expressions =
      list_make5(comparison, makeBoolConst(order->nulls_first, false),
                 makeBoolConst(order->any_order, false), order->limit, order->offset);
  return true;
}

bool top_rows_of_query(PlannerInfo* root, RelOptInfo* rel, TopRows* top) {
  /* As the server assumes of a limit that it does not know. */
  const double unknown_limit_share = 0.1;
  Query* query = root->parse;

  /* Constant keys leave no pathkeys, and so no sort: the scan's rows go straight to the reader. */
  if (root->sort_pathkeys == NIL || query->limitCount == NULL || query->commandType != CMD_SELECT ||
      bms_membership(root->all_baserels) != BMS_SINGLETON || query->hasAggs ||
      query->groupClause != NIL || query->groupingSets != NIL || root->hasHavingQual ||
      query->distinctClause != NIL || query->hasWindowFuncs || query->hasTargetSRFs ||
      root->rowMarks != NIL ||
      !expression_is_repeatable(
          (Expr*)list_make3(query->targetList, query->limitCount, query->limitOffset)))
    return false;

  SortGroupClause* first = linitial(query->sortClause);
  Node* key = get_sortgroupclause_expr(first, root->processed_tlist);
  Order order = {
      .key = (Expr*)(IS_OTHER_REL(rel) ? planner_translate_for_member(root, key, rel) : key),
      .sort_operator = first->sortop,
      .collation = exprCollation(key),
      .nulls_first = first->nulls_first,
      .any_order = true,
      .limit = query->limitCount,
      .offset = query->limitOffset != NULL ? query->limitOffset : bigint(0, true),
      .wanted_rows =
          root->limit_tuples > 0 ? root->limit_tuples : Max(rel->rows * unknown_limit_share, 1)};
  return describe(root, rel, &order, top);
}

bool top_rows_of_aggregate(PlannerInfo* root, RelOptInfo* rel, const Aggref* call, TopRows* top) {
  AggregateKind kind = aggregate_kind_of(call);

  if (call->aggfilter != NULL || kind.kind != AVQ_AGGREGATE_EXTREME) return false;

  Expr* key = aggregate_argument(call);
  Order order = {.key = key,
                 .sort_operator = kind.sort_operator,
                 .collation = call->inputcollid,
                 /* Among equal values that look different, the server keeps the last. */
                 .any_order = ordered_range_kind(exprType((Node*)key)) == AVQ_CODES_INTEGERS,
                 .limit = bigint(1, false),
                 .offset = bigint(0, true),
                 .wanted_rows = 1};
  return describe(root, rel, &order, top);
}
