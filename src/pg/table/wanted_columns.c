#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_am_d.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/rel.h"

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

/* The node hands its own slot on only if its target list has every column. */
static void limit_scan(ScanState* scan, List* rechecks, List* orderings) {
  const Scan* plan = (const Scan*)scan->ps.plan;
  List* expressions[] = {plan->plan.targetlist, plan->plan.qual, rechecks, orderings};
  Bitmapset* numbers = NULL;
  Bitmapset* columns = NULL;

  if (scan->ss_ScanTupleSlot->tts_ops != &row_slot_ops) return;
  for (size_t i = 0; i < lengthof(expressions); i++)
    pull_varattnos((Node*)expressions[i], plan->scanrelid, &numbers);
  if (has_attribute(numbers, InvalidAttrNumber)) return;
  for (int member = -FirstLowInvalidHeapAttributeNumber;
       (member = bms_next_member(numbers, member)) >= 0;)
    columns = bms_add_member(columns, member + FirstLowInvalidHeapAttributeNumber - 1);
  slot_limit_columns(scan->ss_ScanTupleSlot, columns, reads_header(numbers));
}

/* A B-tree never has its conditions checked again. */
static void limit_index_scan(IndexScanState* scan) {
  const IndexScan* plan = (const IndexScan*)scan->ss.ps.plan;
  bool is_exact = scan->iss_RelationDesc->rd_rel->relam == BTREE_AM_OID;

  limit_scan(&scan->ss, is_exact ? NIL : plan->indexqualorig, plan->indexorderbyorig);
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
      break;
    case T_BitmapHeapScanState:
      limit_scan((ScanState*)node, ((BitmapHeapScan*)node->plan)->bitmapqualorig, NIL);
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
