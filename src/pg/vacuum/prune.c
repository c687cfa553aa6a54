#include "postgres.h"

#include "access/heapam.h"
#include "commands/progress.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/snapmgr.h"

#include "pg/compat/server.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/damage.h"
#include "pg/storage/logical_page.h"
#include "pg/storage/read_ahead.h"
#include "pg/vacuum/prune.h"

enum { PAGES_BETWEEN_WRAPAROUND_CHECKS = 512 * 1024 };

typedef struct DeadOffsets {
  int count;
  OffsetNumber offsets[MaxHeapTuplesPerPage];
} DeadOffsets;

static bool is_recent(const PrunePass* pass, TransactionId xid) {
  return TransactionIdIsNormal(xid) && TransactionIdFollowsOrEquals(xid, pass->last_vacuum_xid);
}

static bool shows_activity(const PrunePass* pass, HeapTupleHeader row) {
  if ((row->t_infomask & HEAP_UPDATED) && is_recent(pass, HeapTupleHeaderGetXmin(row))) return true;
  if (row->t_infomask & HEAP_XMAX_IS_MULTI) return !(row->t_infomask & HEAP_XMAX_INVALID);
  return is_recent(pass, HeapTupleHeaderGetRawXmax(row));
}

/* NULL unless the item has a row. */
static HeapTupleHeader row_at(const LogicalPage* page, OffsetNumber offset) {
  Page contents = BufferGetPage(page->buffer);
  ItemId item = PageGetItemId(contents, offset);

  return ItemIdIsNormal(item) ? (HeapTupleHeader)PageGetItem(contents, item) : NULL;
}

static OffsetNumber last_item(const LogicalPage* page) {
  return PageGetMaxOffsetNumber(BufferGetPage(page->buffer));
}

/* Asked before the page is frozen, which wipes out the signs. */
static bool is_busy(const PrunePass* pass, const LogicalPage* page) {
  for (OffsetNumber offset = FirstOffsetNumber; offset <= last_item(page); offset++)
    if (row_at(page, offset) != NULL && shows_activity(pass, row_at(page, offset))) return true;
  return false;
}

/* Notes the ids that the page keeps, unless it has to be frozen after all. */
static bool may_stay_unfrozen(PrunePass* pass, const LogicalPage* page) {
  OldestIds left = pass->left;
  bool is_due = false;

  for (OffsetNumber offset = FirstOffsetNumber; offset <= last_item(page); offset++) {
    if (row_at(page, offset) != NULL)
      is_due |= heap_row_is_due_to_freeze(row_at(page, offset), &pass->limits, &left);
  }
  if (is_due && pass->limits.aggressive) return false;
  pass->left = left;
  return true;
}

/* Comes with a share lock, and leaves with some lock. Waits for pins only to freeze. */
static void clean_page(PrunePass* pass, const LogicalPage* page) {
  LockBuffer(page->buffer, BUFFER_LOCK_UNLOCK);
  if (!ConditionalLockBufferForCleanup(page->buffer)) {
    LockBuffer(page->buffer, BUFFER_LOCK_SHARE);
    if (may_stay_unfrozen(pass, page)) return;
    LockBuffer(page->buffer, BUFFER_LOCK_UNLOCK);
    LockBufferForCleanup(page->buffer);
  }
  pass->removed_rows +=
      heap_prune_and_freeze_page(pass->rel, page->buffer, &pass->limits, &pass->left);
}

static void count_rows(PrunePass* pass, const LogicalPage* page, DeadOffsets* dead) {
  Page contents = BufferGetPage(page->buffer);

  Assert(buffer_is_locked(page->buffer) && !PageIsAllVisible(contents));
  dead->count = 0;
  for (OffsetNumber offset = FirstOffsetNumber; offset <= last_item(page); offset++) {
    if (ItemIdIsDead(PageGetItemId(contents, offset))) dead->offsets[dead->count++] = offset;
    if (row_at(page, offset) == NULL) continue;

    HeapTupleData tuple = heap_page_tuple(pass->rel, contents, page->physical, offset);
    HTSV_Result verdict = HeapTupleSatisfiesVacuum(&tuple, pass->limits.oldest_xmin, page->buffer);

    pass->live_rows += verdict == HEAPTUPLE_LIVE || verdict == HEAPTUPLE_DELETE_IN_PROGRESS;
    pass->unremovable_rows += verdict == HEAPTUPLE_DEAD || verdict == HEAPTUPLE_RECENTLY_DEAD;
  }
}

void prune_loose_pages(PrunePass* pass, IndexVacuum* indexes) {
  BlockNumber end = meta_counts(pass->rel).logical_end;
  ReadAhead ahead = {0};
  DeadOffsets dead;
  MapReader reader;

  page_set_init(&pass->busy_pages);
  pgstat_progress_update_param(PROGRESS_VACUUM_TOTAL_HEAP_BLKS, end);
  map_reader_start(&reader, pass->rel, MAP_FORWARD);

  for (BlockNumber logical = 0; logical < end; logical++) {
    if (logical % PAGES_BETWEEN_WRAPAROUND_CHECKS == 0 &&
        freeze_limits_trip_failsafe(pass->rel, &pass->limits))
      indexes->enabled = false;
    if (!entry_is_loose(map_reader_get(&reader, logical))) continue;
    pgstat_progress_update_param(PROGRESS_VACUUM_HEAP_BLKS_SCANNED, logical);
    maintenance_pause();

    LogicalPage page = logical_page_lock(pass->rel, logical, pass->strategy);
    if (page.state != PAGE_LOOSE) damage_in_map(pass->rel, page.physical);
    bool busy = is_busy(pass, &page);
    clean_page(pass, &page);
    count_rows(pass, &page, &dead);
    logical_page_unlock(&page);

    read_ahead_after(&ahead, pass->rel, logical, pass->strategy);
    if (busy || dead.count > 0) page_set_add(&pass->busy_pages, logical);
    if (dead.count > 0) index_vacuum_add(indexes, logical, dead.offsets, dead.count);
  }
  pgstat_progress_update_param(PROGRESS_VACUUM_HEAP_BLKS_SCANNED, end);
}
