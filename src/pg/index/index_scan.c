/* A scan copies a slice of a leaf at a time, and finds the next one by key from the root. */
#include "postgres.h"

#include "access/relscan.h"
#include "access/tableam.h"
#include "access/visibilitymap.h"
#include "pgstat.h"
#include "storage/predicate.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/compat/server.h"
#include "pg/index/dead_entries.h"
#include "pg/index/index_scan.h"
#include "pg/index/leaf_read.h"
#include "pg/index/scan_keys.h"

/* Wide entries make short slices, which could never have many dead ones. */
enum { MIN_DEAD_SLICE = 4 };

typedef enum Stage {
  STAGE_START,
  STAGE_IN_SLICE,
  STAGE_AT_MARK, /* it was restored after its slice had gone */
} Stage;

typedef struct TreeScan {
  Tree tree;
  ScanKeys keys;
  Stage stage;

  Slice slice;
  ScanDirection direction; /* in which the slice was taken */
  int position;
  /* The probe for a slice points into the one before, so they take turns at these. */
  MemoryContext slice_contexts[2];
  int slice_context;

  /* The slice's leaf, where a pin must keep VACUUM from finishing. */
  Buffer pin;
  XLogRecPtr leaf_position;
  Buffer visibility_bits;

  Stage mark_stage;
  int mark_position;
  EntryTuple* mark;

  EntryTuple* returned;
  DeadEntries dead;
  int first_dead;
} TreeScan;

static MemoryContext memory_of(TreeScan* scan) { return GetMemoryChunkContext(scan); }

static IndexScanDesc begin_scan(Relation rel, int key_count, int order_count) {
  IndexScanDesc base = RelationGetIndexScan(rel, key_count, order_count);
  MemoryContext caller = MemoryContextSwitchTo(
      AllocSetContextCreate(CurrentMemoryContext, "avq index scan", ALLOCSET_DEFAULT_SIZES));
  TreeScan* scan = palloc0(sizeof(TreeScan));

  tree_open(&scan->tree, rel);
  scan_keys_init(&scan->keys, &scan->tree, key_count);
  base->xs_itupdesc = scan->tree.desc;
  base->opaque = scan;
  MemoryContextSwitchTo(caller);
  return base;
}

static void save_mark(TreeScan* scan) {
  Probe marked;

  if (scan->mark == NULL) scan->mark = MemoryContextAlloc(memory_of(scan), sizeof(EntryTuple));
  probe_at_entry(&marked, &scan->tree, &scan->slice.entries, scan->mark_position);
  entry_form_key(&scan->tree, &marked, scan->mark);
  scan->mark_stage = STAGE_AT_MARK;
}

static void leave_slice(IndexScanDesc base) {
  TreeScan* scan = base->opaque;

  if (scan->mark_stage == STAGE_IN_SLICE) save_mark(scan);
  if (BufferIsValid(scan->pin)) ReleaseBuffer(scan->pin);
  scan->pin = InvalidBuffer;
  if (dead_entries_are_many(&scan->dead) ||
      (scan->dead.count >= MIN_DEAD_SLICE && scan->dead.count == (int)scan->slice.entries.count)) {
    Probe first;

    probe_at_entry(&first, &scan->tree, &scan->slice.entries, scan->first_dead);
    dead_entries_remove(&scan->dead, base->indexRelation, base->heapRelation, &first);
  }
  scan->dead.count = 0;
  scan->stage = STAGE_START;
}

static void rescan(IndexScanDesc base, ScanKey keys, int key_count, ScanKey orders,
                   int order_count) {
  TreeScan* scan = base->opaque;

  scan->mark_stage = STAGE_START;
  leave_slice(base);
  if (keys != NULL && base->numberOfKeys > 0)
    memmove(base->keyData, keys, base->numberOfKeys * sizeof(ScanKeyData));
  scan_keys_set(&scan->keys, base->keyData, base->numberOfKeys);
}

static void end_scan(IndexScanDesc base) {
  TreeScan* scan = base->opaque;

  scan->mark_stage = STAGE_START;
  leave_slice(base);
  if (BufferIsValid(scan->visibility_bits)) ReleaseBuffer(scan->visibility_bits);
  MemoryContextDelete(memory_of(scan));
}

static MemoryContext switch_to_next_slice(TreeScan* scan) {
  MemoryContext* context = &scan->slice_contexts[scan->slice_context ^= 1];

  if (*context == NULL)
    *context = AllocSetContextCreate(memory_of(scan), "avq slice", ALLOCSET_DEFAULT_SIZES);
  MemoryContextReset(*context);
  return MemoryContextSwitchTo(*context);
}

/* A snapshot alone does not protect a reader that trusts the visibility map, or is not MVCC. */
static bool needs_pin(IndexScanDesc base) {
  return base->xs_want_itup || !IsMVCCSnapshot(base->xs_snapshot);
}

/* Stands just before the first entry that the probe leads to. */
static void take_slice(IndexScanDesc base, const Probe* probe, ScanDirection direction) {
  TreeScan* scan = base->opaque;
  Descent leaf;

  leave_slice(base);
  Assert(!BufferIsValid(scan->pin));

  MemoryContext caller = switch_to_next_slice(scan);
  tree_descend(&scan->tree, probe, direction, 0, BUFFER_LOCK_SHARE, &leaf);
  PredicateLockPage(base->indexRelation, leaf.at.block, base->xs_snapshot);
  check_snapshot_age_on_page(base->xs_snapshot, base->indexRelation, leaf.at.page);
  scan->slice = leaf_slice(&leaf.at, descent_edge(&leaf, direction), probe, direction,
                           base->xs_want_itup ? scan->tree.desc->natts : scan->tree.key_count);
  scan->leaf_position = PageGetLSN(leaf.at.page);
  if (needs_pin(base)) {
    scan->pin = leaf.at.buffer;
    LockBuffer(scan->pin, BUFFER_LOCK_UNLOCK);
  } else {
    tree_page_release(&leaf.at);
  }
  MemoryContextSwitchTo(caller);

  scan->stage = STAGE_IN_SLICE;
  scan->direction = direction;
  scan->position = ScanDirectionIsForward(direction) ? -1 : (int)scan->slice.entries.count;
}

static void continue_from(IndexScanDesc base, Probe* entry, ScanDirection direction) {
  entry->tid += ScanDirectionIsForward(direction);
  take_slice(base, entry, direction);
}

/* Returns false if there is nothing to find. */
static bool find_footing(IndexScanDesc base, ScanDirection direction) {
  TreeScan* scan = base->opaque;
  Probe probe;

  if (scan->stage == STAGE_START) {
    if (scan->keys.impossible) return false;
    count_index_search(base);
    scan_keys_start(&scan->keys, direction, &probe);
    take_slice(base, &probe, direction);
  } else if (scan->stage == STAGE_AT_MARK) {
    probe_at_tuple(&probe, &scan->tree, &scan->mark->header);
    continue_from(base, &probe, direction);
  } else if (scan->direction != direction) {
    probe_at_entry(&probe, &scan->tree, &scan->slice.entries, scan->position);
    continue_from(base, &probe, direction);
  }
  return true;
}

static bool is_ahead(int order, ScanDirection direction) {
  return ScanDirectionIsForward(direction) ? order < 0 : order >= 0;
}

/* Passes over the entries that the probe is ahead of. Mostly they are few, so it gallops. */
static void skip_in_slice(TreeScan* scan, const Probe* probe) {
  const AvqEntries* entries = &scan->slice.entries;
  int step = (int)scan->direction;

  for (int stride = 1, growth = 2; stride > 0;) {
    int tried = scan->position + stride * step;

    if (tried >= 0 && tried < (int)entries->count &&
        is_ahead(order_of_entry(&scan->tree, entries, tried, probe), scan->direction)) {
      scan->position = tried;
      stride *= growth;
    } else {
      growth = 1;
      stride /= 2;
    }
  }
}

/* `wanted`, if not NULL, may lie beyond the next slice's start. */
static bool take_next_slice(IndexScanDesc base, const Probe* wanted) {
  TreeScan* scan = base->opaque;
  Probe next;

  if (scan->slice.next == NULL) return false;
  if (wanted == NULL ||
      !is_ahead(order_of_tuple(&scan->tree, scan->slice.next, wanted), scan->direction)) {
    probe_at_tuple(&next, &scan->tree, scan->slice.next);
    wanted = &next;
  }
  take_slice(base, wanted, scan->direction);
  return true;
}

static bool step_to_match(IndexScanDesc base) {
  TreeScan* scan = base->opaque;
  Verdict verdict = ENTRY_PASSES;
  Probe wanted;

  while (verdict != NONE_LEFT) {
    scan->position += (int)scan->direction;
    if (scan->position < 0 || scan->position >= (int)scan->slice.entries.count) {
      if (!take_next_slice(base, verdict == SKIP_TO_PROBE ? &wanted : NULL)) break;
      verdict = ENTRY_PASSES;
      continue;
    }
    verdict = scan_keys_judge(&scan->keys, &scan->slice.entries, scan->position, scan->direction,
                              &wanted);
    if (verdict == ENTRY_PASSES) return true;
    if (verdict == SKIP_TO_PROBE) skip_in_slice(scan, &wanted);
  }
  leave_slice(base);
  return false;
}

/*
 * Replay does not wait for our pin, so on a standby the row's page may have become all-visible
 * since we copied a dead entry. If the leaf is unchanged after we see the bit, it has not.
 */
static bool is_safe_to_return(IndexScanDesc base) {
  Assert(BufferIsValid(((TreeScan*)base->opaque)->pin));

  TreeScan* scan = base->opaque;
  ItemPointerData tid = base->xs_heaptid;

  if (VM_ALL_VISIBLE(base->heapRelation, ItemPointerGetBlockNumber(&tid), &scan->visibility_bits)) {
    LockBuffer(scan->pin, BUFFER_LOCK_SHARE);
    bool unchanged = PageGetLSN(BufferGetPage(scan->pin)) == scan->leaf_position;
    LockBuffer(scan->pin, BUFFER_LOCK_UNLOCK);
    if (unchanged) return true;
  }
  return table_index_fetch_tuple_check(base->heapRelation, &tid, base->xs_snapshot, NULL);
}

static void note_dead(TreeScan* scan) {
  MemoryContext caller = MemoryContextSwitchTo(memory_of(scan));

  if (scan->dead.count == 0 || scan->position < scan->first_dead) scan->first_dead = scan->position;
  dead_entries_add(&scan->dead, scan->slice.entries.tids[scan->position]);
  MemoryContextSwitchTo(caller);
}

static bool next_tuple(IndexScanDesc base, ScanDirection direction) {
  TreeScan* scan = base->opaque;

  if (base->kill_prior_tuple && scan->stage == STAGE_IN_SLICE) note_dead(scan);
  if (ScanDirectionIsNoMovement(direction) || !find_footing(base, direction)) return false;
  do {
    if (!step_to_match(base)) return false;
    base->xs_heaptid = tid_of_number(scan->slice.entries.tids[scan->position]);
  } while (base->xs_want_itup && base->xactStartedInRecovery && !is_safe_to_return(base));

  Assert(no_page_is_locked());
  Assert(BufferIsValid(scan->pin) == needs_pin(base));
  base->xs_recheck = false;
  if (!base->xs_want_itup) return true;
  if (scan->returned == NULL)
    scan->returned = MemoryContextAlloc(memory_of(scan), sizeof(EntryTuple));
  entry_form(&scan->tree, &scan->slice.entries, scan->position, scan->returned);
  base->xs_itup = &scan->returned->header;
  return true;
}

static int64 fill_bitmap(IndexScanDesc base, TIDBitmap* bitmap) {
  TreeScan* scan = base->opaque;
  ItemPointerData tids[AVQ_USUAL_RUN_ENTRIES];
  int64 count = 0;

  if (!find_footing(base, ForwardScanDirection)) return 0;
  while (step_to_match(base)) {
    tids[count++ % lengthof(tids)] = tid_of_number(scan->slice.entries.tids[scan->position]);
    if (count % lengthof(tids) == 0) tbm_add_tuples(bitmap, tids, lengthof(tids), false);
  }
  tbm_add_tuples(bitmap, tids, (int)(count % lengthof(tids)), false);
  return count;
}

static void mark_position(IndexScanDesc base) {
  TreeScan* scan = base->opaque;

  scan->mark_stage = scan->stage;
  scan->mark_position = scan->position;
}

static void restore_position(IndexScanDesc base) {
  TreeScan* scan = base->opaque;

  if (scan->mark_stage != STAGE_IN_SLICE) leave_slice(base);
  scan->stage = scan->mark_stage;
  scan->position = scan->mark_position;
}

void index_scan_fill_in(IndexAmRoutine* routine) {
  routine->ambeginscan = begin_scan;
  routine->amrescan = rescan;
  routine->amgettuple = next_tuple;
  routine->amgetbitmap = fill_bitmap;
  routine->amendscan = end_scan;
  routine->ammarkpos = mark_position;
  routine->amrestrpos = restore_position;
}
