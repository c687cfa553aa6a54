#include "postgres.h"

#include "access/heapam.h"
#include "access/heapam_xlog.h"
#include "commands/progress.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/snapmgr.h"

#include "pg/storage/assert_locks.h"
#include "pg/storage/damage.h"
#include "pg/storage/logical_page.h"
#include "pg/vacuum/prune.h"

enum { PAGES_BETWEEN_WRAPAROUND_CHECKS = 512 * 1024 };

/* What one look at a page found. It counts only once the look is known to be the last. */
typedef struct PageFindings {
  int live_rows;
  int unremovable_rows;
  bool busy;
  bool needs_cleanup_lock;
  TransactionId oldest_xid;
  MultiXactId oldest_multi;
  int dead_count;
  OffsetNumber dead[MaxHeapTuplesPerPage];
  int freeze_count;
  xl_heap_freeze_tuple freezes[MaxHeapTuplesPerPage];
} PageFindings;

static bool is_recent(const PrunePass* pass, TransactionId xid) {
  return TransactionIdIsNormal(xid) && TransactionIdFollowsOrEquals(xid, pass->last_vacuum_xid);
}

static bool shows_activity(const PrunePass* pass, HeapTupleHeader row) {
  if ((row->t_infomask & HEAP_UPDATED) && is_recent(pass, HeapTupleHeaderGetXmin(row))) return true;
  if (row->t_infomask & HEAP_XMAX_IS_MULTI) return !(row->t_infomask & HEAP_XMAX_INVALID);
  return is_recent(pass, HeapTupleHeaderGetRawXmax(row));
}

static void plan_freeze(const PrunePass* pass, HeapTupleHeader row, OffsetNumber offset,
                        PageFindings* found) {
  xl_heap_freeze_tuple* freeze = &found->freezes[found->freeze_count];
  bool wholly_frozen;

  if (heap_prepare_freeze_tuple(row, pass->rel->rd_rel->relfrozenxid, pass->rel->rd_rel->relminmxid,
                                pass->freeze_limit, pass->multi_limit, freeze, &wholly_frozen,
                                &found->oldest_xid, &found->oldest_multi)) {
    freeze->offset = offset;
    found->freeze_count++;
  }
}

/* Returns false if the page has just been pruned, and yet has a dead row: one aborted since. */
static bool examine_page(const PrunePass* pass, const LogicalPage* page, bool pruned,
                         PageFindings* found) {
  Page contents = BufferGetPage(page->buffer);

  memset(found, 0, offsetof(PageFindings, dead));
  found->freeze_count = 0;
  found->oldest_xid = pass->oldest_xid_left;
  found->oldest_multi = pass->oldest_multi_left;

  OffsetNumber last = PageGetMaxOffsetNumber(contents);
  for (OffsetNumber offset = FirstOffsetNumber; offset <= last; offset++) {
    ItemId item = PageGetItemId(contents, offset);

    if (ItemIdIsDead(item)) found->dead[found->dead_count++] = offset;
    if (!ItemIdIsNormal(item)) continue;

    HeapTupleData tuple = heap_page_tuple(pass->rel, contents, page->physical, offset);
    HTSV_Result verdict = HeapTupleSatisfiesVacuum(&tuple, pass->oldest_xmin, page->buffer);

    if (verdict == HEAPTUPLE_DEAD && pruned) return false;
    found->live_rows += verdict == HEAPTUPLE_LIVE || verdict == HEAPTUPLE_DELETE_IN_PROGRESS;
    found->unremovable_rows += verdict == HEAPTUPLE_DEAD || verdict == HEAPTUPLE_RECENTLY_DEAD;
    found->busy |= shows_activity(pass, tuple.t_data);
    if (pruned) {
      plan_freeze(pass, tuple.t_data, offset, found);
    } else {
      found->needs_cleanup_lock |=
          heap_tuple_would_freeze(tuple.t_data, pass->freeze_limit, pass->multi_limit,
                                  &found->oldest_xid, &found->oldest_multi);
    }
  }
  return true;
}

static void apply_freezes(const PrunePass* pass, Buffer buffer, PageFindings* found) {
  Page page = BufferGetPage(buffer);

  Assert(buffer_is_locked_exclusively(buffer));
  START_CRIT_SECTION();
  MarkBufferDirty(buffer);
  for (int i = 0; i < found->freeze_count; i++) {
    ItemId item = PageGetItemId(page, found->freezes[i].offset);

    heap_execute_freeze_tuple((HeapTupleHeader)PageGetItem(page, item), &found->freezes[i]);
  }
  if (RelationNeedsWAL(pass->rel)) {
    XLogRecPtr end =
        log_heap_freeze(pass->rel, buffer, pass->freeze_limit, found->freezes, found->freeze_count);

    PageSetLSN(page, end);
  }
  END_CRIT_SECTION();
}

static void prune_and_freeze(PrunePass* pass, const LogicalPage* page, PageFindings* found) {
  int removed = 0;

  Assert(IsBufferCleanupOK(page->buffer));
  do {
    int newly_dead;

    removed +=
        heap_page_prune(pass->rel, page->buffer, pass->oldest_xmin, GlobalVisTestFor(pass->rel),
                        InvalidTransactionId, 0, &newly_dead, NULL);
  } while (!examine_page(pass, page, true, found));

  if (found->freeze_count > 0) apply_freezes(pass, page->buffer, found);
  pass->removed_rows += removed;
}

/* Comes with a share lock, and leaves with some lock. Waits for pins only to freeze. */
static void process_page(PrunePass* pass, const LogicalPage* page, PageFindings* found) {
  LockBuffer(page->buffer, BUFFER_LOCK_UNLOCK);
  if (!ConditionalLockBufferForCleanup(page->buffer)) {
    LockBuffer(page->buffer, BUFFER_LOCK_SHARE);
    examine_page(pass, page, false, found);
    if (!pass->aggressive || !found->needs_cleanup_lock) return;
    LockBuffer(page->buffer, BUFFER_LOCK_UNLOCK);
    LockBufferForCleanup(page->buffer);
  }
  prune_and_freeze(pass, page, found);
}

bool wraparound_is_near(Relation rel) {
  if (!vacuum_xid_failsafe_check(rel->rd_rel->relfrozenxid, rel->rd_rel->relminmxid)) return false;
  VacuumCostActive = false;
  VacuumCostBalance = 0;
  return true;
}

void prune_loose_pages(PrunePass* pass, IndexVacuum* indexes) {
  BlockNumber end = meta_counts(pass->rel).logical_end;
  PageFindings found;
  MapReader reader;

  page_set_init(&pass->busy_pages);
  pgstat_progress_update_param(PROGRESS_VACUUM_TOTAL_HEAP_BLKS, end);
  map_reader_start(&reader, pass->rel, MAP_FORWARD);

  for (BlockNumber logical = 0; logical < end; logical++) {
    if (logical % PAGES_BETWEEN_WRAPAROUND_CHECKS == 0 && wraparound_is_near(pass->rel))
      indexes->enabled = false;
    if (!entry_is_loose(map_reader_get(&reader, logical))) continue;
    pgstat_progress_update_param(PROGRESS_VACUUM_HEAP_BLKS_SCANNED, logical);
    vacuum_delay_point();

    LogicalPage page = logical_page_lock(pass->rel, logical, pass->strategy);
    if (page.state != PAGE_LOOSE) damage_in_map(pass->rel, page.physical);
    process_page(pass, &page, &found);
    logical_page_unlock(&page);

    pass->live_rows += found.live_rows;
    pass->unremovable_rows += found.unremovable_rows;
    pass->oldest_xid_left = found.oldest_xid;
    pass->oldest_multi_left = found.oldest_multi;
    if (found.busy || found.dead_count > 0) page_set_add(&pass->busy_pages, logical);
    index_vacuum_add(indexes, logical, found.dead, found.dead_count);
  }
  pgstat_progress_update_param(PROGRESS_VACUUM_HEAP_BLKS_SCANNED, end);
}
