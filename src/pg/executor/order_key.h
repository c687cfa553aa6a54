/* A sort key of a plan node's input, as the node's private data has it. */
#ifndef AVQ_EXECUTOR_ORDER_KEY_H
#define AVQ_EXECUTOR_ORDER_KEY_H

#include "core/avq_engine.h"
#include "pg/executor/batch_node.h"

typedef struct OrderKey {
  int column; /* of the outer plan, from 0 */
  Oid sort_operator;
  Oid collation;
  bool nulls_first;
} OrderKey;

List* order_key_pack(OrderKey key);
OrderKey order_key_unpack(const List* packed);

/* `columns` has an expression of each column's type. */
AvqSortKey order_key_order(OrderKey key, const List* columns);
AvqKey order_key_equality(OrderKey key, const List* columns);

/* For a list of packed keys. It shows nothing for none. */
void order_keys_explain(CustomScanState* node, const char* label, List* keys, bool with_directions,
                        List* ancestors, ExplainState* explain);

#endif
