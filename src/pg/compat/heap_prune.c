#include "postgres.h"

#include "access/heapam.h"
#include "access/heapam_xlog.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "utils/snapmgr.h"

#include "pg/compat/heap_prune.h"

FreezeLimits freeze_limits_for(Relation rel, const VacuumParams* params) {
  FreezeLimits limits = {0};

#if PG_VERSION_NUM >= 160000
  limits.aggressive = vacuum_get_cutoffs(rel, params, &limits.cutoffs);
  limits.oldest_xmin = limits.cutoffs.OldestXmin;
  limits.oldest_multi = limits.cutoffs.OldestMxact;
#else
  limits.aggressive = vacuum_set_xid_limits(
      rel, params->freeze_min_age, params->freeze_table_age, params->multixact_freeze_min_age,
      params->multixact_freeze_table_age, &limits.oldest_xmin, &limits.oldest_multi,
      &limits.freeze_limit, &limits.multi_limit);
#endif
  limits.aggressive |= (params->options & VACOPT_DISABLE_PAGE_SKIPPING) != 0;
  return limits;
}

bool freeze_limits_trip_failsafe(Relation rel, const FreezeLimits* limits) {
#if PG_VERSION_NUM >= 160000
  if (!vacuum_xid_failsafe_check(&limits->cutoffs)) return false;
  VacuumFailsafeActive = true;
#else
  if (!vacuum_xid_failsafe_check(rel->rd_rel->relfrozenxid, rel->rd_rel->relminmxid)) return false;
#endif
  VacuumCostActive = false;
  VacuumCostBalance = 0;
  return true;
}

bool heap_row_is_due_to_freeze(HeapTupleHeader row, const FreezeLimits* limits, OldestIds* left) {
#if PG_VERSION_NUM >= 160000
  return heap_tuple_should_freeze(row, &limits->cutoffs, &left->xid, &left->multi);
#else
  return heap_tuple_would_freeze(row, limits->freeze_limit, limits->multi_limit, &left->xid,
                                 &left->multi);
#endif
}

#if PG_VERSION_NUM >= 170000

void heap_prune_page(Relation rel, Buffer buffer) {
  PruneFreezeResult result;
  OffsetNumber at;

  heap_page_prune_and_freeze(rel, buffer, GlobalVisTestFor(rel), 0, NULL, &result, PRUNE_ON_ACCESS,
                             &at, NULL, NULL);
}

int heap_prune_and_freeze_page(Relation rel, Buffer buffer, FreezeLimits* limits, OldestIds* left) {
  PruneFreezeResult result;
  OffsetNumber at;

  heap_page_prune_and_freeze(rel, buffer, GlobalVisTestFor(rel), HEAP_PAGE_PRUNE_FREEZE,
                             &limits->cutoffs, &result, PRUNE_VACUUM_SCAN, &at, &left->xid,
                             &left->multi);
  return result.ndeleted;
}

#else

static int prune(Relation rel, Buffer buffer, TransactionId oldest_xmin) {
  int newly_dead;

  return heap_page_prune(rel, buffer, oldest_xmin, GlobalVisTestFor(rel), InvalidTransactionId, 0,
                         &newly_dead, NULL);
}

void heap_prune_page(Relation rel, Buffer buffer) { prune(rel, buffer, InvalidTransactionId); }

/* NULL unless the item has a row. */
static HeapTupleHeader row_at(Page page, OffsetNumber offset) {
  ItemId item = PageGetItemId(page, offset);

  return ItemIdIsNormal(item) ? (HeapTupleHeader)PageGetItem(page, item) : NULL;
}

/* A dead row must not be frozen, and a transaction may have aborted since the page was pruned. */
static bool has_dead_row(Relation rel, Buffer buffer, TransactionId oldest_xmin) {
  Page page = BufferGetPage(buffer);

  for (OffsetNumber offset = PageGetMaxOffsetNumber(page); offset >= FirstOffsetNumber; offset--) {
    HeapTupleData tuple = {.t_data = row_at(page, offset), .t_tableOid = RelationGetRelid(rel)};

    ItemPointerSet(&tuple.t_self, BufferGetBlockNumber(buffer), offset);
    if (tuple.t_data != NULL &&
        HeapTupleSatisfiesVacuum(&tuple, oldest_xmin, buffer) == HEAPTUPLE_DEAD)
      return true;
  }
  return false;
}

#if PG_VERSION_NUM >= 160000

/* Freezes all that can be frozen, but only if some row is due. */
static void freeze(Relation rel, Buffer buffer, const FreezeLimits* limits, OldestIds* left) {
  Page page = BufferGetPage(buffer);
  HeapPageFreeze outlook = {false, left->xid, left->multi, left->xid, left->multi};
  HeapTupleFreeze plans[MaxHeapTuplesPerPage];
  TransactionId newest_frozen = limits->oldest_xmin;
  bool wholly_frozen;
  int count = 0;

  for (OffsetNumber offset = FirstOffsetNumber; offset <= PageGetMaxOffsetNumber(page); offset++) {
    if (row_at(page, offset) != NULL &&
        heap_prepare_freeze_tuple(row_at(page, offset), &limits->cutoffs, &outlook, &plans[count],
                                  &wholly_frozen))
      plans[count++].offset = offset;
  }
  if (count > 0 && !outlook.freeze_required) {
    *left = (OldestIds){outlook.NoFreezePageRelfrozenXid, outlook.NoFreezePageRelminMxid};
    return;
  }
  *left = (OldestIds){outlook.FreezePageRelfrozenXid, outlook.FreezePageRelminMxid};
  TransactionIdRetreat(newest_frozen);
  if (count > 0) heap_freeze_execute_prepared(rel, buffer, newest_frozen, plans, count);
}

#else

static void freeze(Relation rel, Buffer buffer, const FreezeLimits* limits, OldestIds* left) {
  Page page = BufferGetPage(buffer);
  xl_heap_freeze_tuple plans[MaxHeapTuplesPerPage];
  bool wholly_frozen;
  int count = 0;

  for (uint32 offset = FirstOffsetNumber; offset <= PageGetMaxOffsetNumber(page); offset++) {
    if (row_at(page, offset) != NULL &&
        heap_prepare_freeze_tuple(row_at(page, offset), rel->rd_rel->relfrozenxid,
                                  rel->rd_rel->relminmxid, limits->freeze_limit,
                                  limits->multi_limit, &plans[count], &wholly_frozen, &left->xid,
                                  &left->multi))
      plans[count++].offset = offset;
  }
  if (count == 0) return;

  START_CRIT_SECTION();
  MarkBufferDirty(buffer);
  for (int i = 0; i < count; i++)
    heap_execute_freeze_tuple(row_at(page, plans[i].offset), &plans[i]);
  if (RelationNeedsWAL(rel)) {
    XLogRecPtr end = log_heap_freeze(rel, buffer, limits->freeze_limit, plans, count);

    PageSetLSN(page, end);
  }
  END_CRIT_SECTION();
}

#endif

int heap_prune_and_freeze_page(Relation rel, Buffer buffer, FreezeLimits* limits, OldestIds* left) {
  int removed = 0;

  do {
    removed += prune(rel, buffer, limits->oldest_xmin);
  } while (has_dead_row(rel, buffer, limits->oldest_xmin));
  freeze(rel, buffer, limits, left);
  return removed;
}

#endif
