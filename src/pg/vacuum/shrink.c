#include "postgres.h"

#include "access/xact.h"
#include "catalog/storage.h"
#include "commands/vacuum.h"
#include "miscadmin.h"
#include "replication/walreceiver.h"
#include "storage/latch.h"
#include "storage/lmgr.h"
#include "utils/snapmgr.h"
#include "utils/wait_event.h"

#include "pg/compat/server.h"
#include "pg/storage/block_cache.h"
#include "pg/storage/block_write.h"
#include "pg/storage/crash_point.h"
#include "pg/storage/damage.h"
#include "pg/storage/standby.h"
#include "pg/storage/visibility_bits.h"
#include "pg/vacuum/shrink.h"

/* Truncating locks everyone out, so it has to gain this many pages, or this share of them. */
enum { WORTHWHILE_PAGES = 1000, WORTHWHILE_SHARE = 32 };
/* Where it may cancel a standby's queries, it has to gain that many pages and this share. */
enum { STANDBY_WORTHWHILE_SHARE = 16, MAX_FEEDBACK_SECONDS = 11 };
enum { LOCK_ATTEMPTS = 100, LOCK_WAIT_MS = 50, PAGES_BETWEEN_WAITER_CHECKS = 1024 };

static uint32 worthwhile_gain(uint32 pages) {
  return Max(Min(WORTHWHILE_PAGES, pages / WORTHWHILE_SHARE), 1);
}

/* Returns the block at its new place, or NULL if it is damaged or the disk is full. */
static SurveyedBlock* move_block(Survey* survey, SurveyedBlock* old, FreePages* destination) {
  CachedBlock* block = survey_load_block(survey, old->head);
  uint32 live_pages = 0;

  if (block == NULL) return NULL;

  NewBlock copy = block_copy(block, old->plain_pages);
  BlockNumber head = block_write(survey->rel, &copy, destination);

  pfree(copy.image);
  if (!BlockNumberIsValid(head)) return NULL;

  const PageRun* runs = block_runs(block);
  for (uint32 i = 0; i < block->head->run_count; i++) {
    live_pages += map_replace_run(survey->rel, block->head->first_logical + runs[i].start,
                                  runs[i].count, entry_for_block(old->head), entry_for_block(head));
  }
  block_free(survey->rel, old->head, survey->free_pages);
  *old = (SurveyedBlock){.head = old->head};
  survey_add_block(survey, head, live_pages);
  return survey_block(survey, head);
}

static bool move_block_down(Survey* survey, SurveyedBlock* block, BlockNumber top_page) {
  uint32 size = block->physical_pages;
  uint32 room = free_pages_count_below(survey->free_pages, top_page, size);

  /* With too little room, going by way of the file's end lets it reuse its own pages. */
  if (room < size) {
    if (room < worthwhile_gain(size)) return false;

    FreePages* above = free_pages_create();
    free_pages_move(survey->free_pages, top_page, above);
    block = move_block(survey, block, above);
    free_pages_move(above, 0, survey->free_pages);
  }
  return block != NULL && move_block(survey, block, survey->free_pages) != NULL;
}

static bool vacate_page(Survey* survey, BlockNumber physical) {
  Buffer buffer = ReadBuffer(survey->rel, physical);
  Page page = BufferGetPage(buffer);

  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  PageKind kind = page_kind(page);
  uint64 id = page_stamp(page)->owner;
  MapNode node = map_node_on(page);
  UnlockReleaseBuffer(buffer);

  if (kind == PAGE_MAP) return map_node_move_down(survey->rel, node, survey->free_pages);
  if (kind != PAGE_BLOCK_HEAD && kind != PAGE_BLOCK_BODY) return false;

  SurveyedBlock* block = survey_block_with_id(survey, id);
  return block != NULL && block->frozen && move_block_down(survey, block, physical);
}

/* Returns the end of the pages that are in use. */
static BlockNumber compact(Survey* survey, BlockNumber end) {
  for (;;) {
    while (free_pages_contains(survey->free_pages, end - 1)) end--;
    maintenance_pause();
    /* If others took the holes first, a block may have landed on its own pages again. */
    if (!vacate_page(survey, end - 1) || !free_pages_contains(survey->free_pages, end - 1))
      return end;
  }
}

static void nap(void) {
  (void)WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, LOCK_WAIT_MS,
                  WAIT_EVENT_VACUUM_TRUNCATE);
  ResetLatch(MyLatch);
  CHECK_FOR_INTERRUPTS();
}

static bool lock_out_everyone(Relation rel) {
  for (int attempt = 0; attempt < LOCK_ATTEMPTS; attempt++) {
    if (ConditionalLockRelation(rel, AccessExclusiveLock)) return true;
    nap();
  }
  return false;
}

static bool is_free(Survey* survey, MapReader* reverse, BlockNumber physical) {
  if (map_reader_get(reverse, physical) != 0) return false;

  Buffer buffer =
      ReadBufferExtended(survey->rel, MAIN_FORKNUM, physical, RBM_NORMAL, survey->strategy);
  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  bool empty = page_is_empty_heap(BufferGetPage(buffer));
  UnlockReleaseBuffer(buffer);
  return empty;
}

/* Pages may have been taken before we had the lock, so each is checked again. */
static void truncate_down_to(Survey* survey, BlockNumber lowest_end) {
  Relation rel = survey->rel;
  BlockNumber old_end = RelationGetNumberOfBlocks(rel);
  BlockNumber end = old_end;
  MapReader reverse;

  Assert(CheckRelationLockedByMe(rel, AccessExclusiveLock, false) && lowest_end > META_PAGE);
  map_reader_start(&reverse, rel, MAP_REVERSE);
  while (end > lowest_end && is_free(survey, &reverse, end - 1)) {
    CHECK_FOR_INTERRUPTS();
    if (--end % PAGES_BETWEEN_WAITER_CHECKS == 0 &&
        LockHasWaitersRelation(rel, AccessExclusiveLock))
      break;
  }
  if (end < old_end) {
    visibility_bits_prepare_truncation(rel, end);
    RelationTruncate(rel, end);
  }
  crash_point("file-truncated");
}

static TransactionId snapshot_to_spare(Relation rel, ShrinkPolicy policy) {
  return policy == SHRINK_SPARING_STANDBYS && RelationNeedsWAL(rel) ? standbys_oldest_snapshot()
                                                                    : InvalidTransactionId;
}

static uint32 least_gain(Relation rel, ShrinkPolicy policy) {
  BlockNumber size = RelationGetNumberOfBlocks(rel);

  return TransactionIdIsValid(snapshot_to_spare(rel, policy))
             ? Max(WORTHWHILE_PAGES, size / STANDBY_WORTHWHILE_SHARE)
             : worthwhile_gain(size);
}

uint32 shrink_possible_gain(const Survey* survey, ShrinkPolicy policy) {
  /* As for a heap: a snapshot that is too old learns so only from pages that still exist. */
  if (policy == SHRINK_NEVER || snapshots_can_be_too_old()) return 0;

  BlockNumber size = RelationGetNumberOfBlocks(survey->rel);
  uint32 gain = free_pages_count_below(survey->free_pages, size, size);

  return gain >= least_gain(survey->rel, policy) ? gain : 0;
}

/*
 * A snapshot that a standby takes after our last commit looks like none at all. Autovacuum, which
 * will be back, tells them apart by using a transaction id up. A user's VACUUM may be the only one.
 */
static TransactionId end_of_running_queries(void) {
  if (is_autovacuum_worker()) GetCurrentTransactionId();
  return ReadNextTransactionId();
}

static bool standby_lags(Relation rel, ShrinkPolicy policy, TransactionId xid) {
  TransactionId oldest = snapshot_to_spare(rel, policy);

  return TransactionIdIsValid(oldest) && TransactionIdPrecedes(oldest, xid);
}

/* Even an idle standby reports only so often. Its setting is likely to be the same as ours. */
static void await_feedback(Relation rel, ShrinkPolicy policy, TransactionId xid) {
  int64 patience_ms = Min(wal_receiver_status_interval + 1, MAX_FEEDBACK_SECONDS) * (int64)1000;

  for (; patience_ms > 0 && standby_lags(rel, policy, xid); patience_ms -= LOCK_WAIT_MS) nap();
}

/*
 * Waits, over as many VACUUMs as it takes, for the standby queries that were running when the file
 * could first have been cut. Waiting for a moment with no query at all might never end.
 */
static bool must_wait_for_standbys(Relation rel, ShrinkPolicy policy) {
  VacuumNotes notes = meta_vacuum_notes(rel);
  bool waits = TransactionIdIsValid(snapshot_to_spare(rel, policy));

  if (waits && (!TransactionIdIsValid(notes.truncation_asked) ||
                TransactionIdFollows(notes.truncation_asked, ReadNextTransactionId())))
    notes.truncation_asked = end_of_running_queries();
  if (waits && !is_autovacuum_worker()) await_feedback(rel, policy, notes.truncation_asked);
  waits = waits && standby_lags(rel, policy, notes.truncation_asked);
  if (!waits) notes.truncation_asked = InvalidTransactionId;
  meta_set_vacuum_notes(rel, notes);
  return waits;
}

void shrink_file(Survey* survey, ShrinkPolicy policy) {
  Relation rel = survey->rel;
  bool is_worthwhile = shrink_possible_gain(survey, policy) > 0;
  uint32 wanted = least_gain(rel, policy);

  survey->spared_standbys = must_wait_for_standbys(rel, is_worthwhile ? policy : SHRINK_NEVER);
  if (!is_worthwhile || survey->spared_standbys) return;

  BlockNumber end = compact(survey, RelationGetNumberOfBlocks(rel));
  if (RelationGetNumberOfBlocks(rel) - end >= wanted && lock_out_everyone(rel)) {
    truncate_down_to(survey, end);
    UnlockRelation(rel, AccessExclusiveLock);
  }
}
