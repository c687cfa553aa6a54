#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_am_d.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/rel.h"

#include "pg/index/index_method.h"
#include "pg/table/slot.h"
#include "pg/table/wanted_columns.h"

/* A system column has the number that pull_varattnos gives it. */
static bool has_attribute(const Bitmapset* numbers, int number) {
  return bms_is_member(number - FirstLowInvalidHeapAttributeNumber, numbers);
}

static bool reads_header(const Bitmapset* numbers) {
  for (int number = MaxCommandIdAttributeNumber; number <= MinTransactionIdAttributeNumber;
       number++)
    if (has_attribute(numbers, number)) return true;
  return false;
}

static Bitmapset* indexes_of(const Bitmapset* numbers) {
  Bitmapset* columns = NULL;

  for (int member = -FirstLowInvalidHeapAttributeNumber;
       (member = bms_next_member(numbers, member)) >= 0;)
    columns = bms_add_member(columns, member + FirstLowInvalidHeapAttributeNumber - 1);
  return columns;
}

/*
 * The node hands its own slot on only if its target list has every column. `rechecks` are evaluated
 * only after slot_expect_rechecks, and `others` at any time.
 */
static void limit_scan(ScanState* scan, List* others, List* rechecks) {
  const Scan* plan = (const Scan*)scan->ps.plan;
  List* expressions[] = {plan->plan.targetlist, plan->plan.qual, others};
  Bitmapset* numbers = NULL;

  if (scan->ss_ScanTupleSlot->tts_ops != &row_slot_ops) return;
  for (size_t i = 0; i < lengthof(expressions); i++)
    pull_varattnos((Node*)expressions[i], plan->scanrelid, &numbers);

  Bitmapset* columns = indexes_of(numbers);
  pull_varattnos((Node*)rechecks, plan->scanrelid, &numbers);
  if (has_attribute(numbers, InvalidAttrNumber)) return;
  slot_limit_columns(scan->ss_ScanTupleSlot, columns, reads_header(numbers));
  if (rechecks != NIL) slot_prepare_for_rechecks(scan->ss_ScanTupleSlot, indexes_of(numbers));
}

/* Neither kind of B-tree ever has its conditions checked again. */
static void limit_index_scan(IndexScanState* scan) {
  const IndexScan* plan = (const IndexScan*)scan->ss.ps.plan;
  Relation index = scan->iss_RelationDesc;
  bool is_exact = index->rd_rel->relam == BTREE_AM_OID || is_avq_index(index);

  limit_scan(&scan->ss,
             is_exact ? NIL : list_concat_copy(plan->indexqualorig, plan->indexorderbyorig), NIL);
}

static void limit_index_only_scan(IndexOnlyScanState* scan) {
  if (scan->ioss_TableSlot->tts_ops == &row_slot_ops)
    slot_limit_columns(scan->ioss_TableSlot, NULL, false);
}

static bool limit_node(PlanState* node, void* unused) {
  if (node == NULL) return false;
  switch (nodeTag(node)) {
    case T_IndexScanState:
      limit_index_scan((IndexScanState*)node);
      slot_serve_index_scan((IndexScanState*)node);
      break;
    case T_BitmapHeapScanState:
      limit_scan((ScanState*)node, NIL, ((BitmapHeapScan*)node->plan)->bitmapqualorig);
      break;
    case T_IndexOnlyScanState:
      limit_index_only_scan((IndexOnlyScanState*)node);
      break;
    case T_SeqScanState:
    case T_SampleScanState:
    case T_TidScanState:
    case T_TidRangeScanState:
      limit_scan((ScanState*)node, NIL, NIL);
      break;
    default:
      break;
  }
  return planstate_tree_walker(node, limit_node, NULL);
}

void wanted_columns_apply(QueryDesc* query) {
  MemoryContext caller = MemoryContextSwitchTo(query->estate->es_query_cxt);

  limit_node(query->planstate, NULL);
  MemoryContextSwitchTo(caller);
}
