#include "postgres.h"

#include "access/heapam.h"
#include "utils/snapmgr.h"

#include "pg/compat/server.h"
#include "pg/storage/assert_locks.h"
#include "pg/table/row_search.h"
#include "pg/table/serializable.h"

static ItemId item_at(Page page, OffsetNumber offset) {
  if (offset < FirstOffsetNumber || offset > PageGetMaxOffsetNumber(page)) return NULL;
  return PageGetItemId(page, offset);
}

bool hot_chain_next(HotChain* chain, Relation rel, const LogicalPage* page, HeapTuple version) {
  Page contents = BufferGetPage(page->buffer);
  OffsetNumber offset = chain->next;
  ItemId item = item_at(contents, offset);
  bool at_root = chain->at_root;

  Assert(page->state == PAGE_LOOSE && buffer_is_locked(page->buffer));
  chain->next = InvalidOffsetNumber;
  chain->at_root = false;
  if (item != NULL && at_root && ItemIdIsRedirected(item)) {
    offset = ItemIdGetRedirect(item);
    item = item_at(contents, offset);
    at_root = false;
  }
  if (item == NULL || !ItemIdIsNormal(item) || ++chain->steps > (int)MaxHeapTuplesPerPage)
    return false;

  /* An item may have been reused by an unrelated row. */
  *version = heap_page_tuple(rel, contents, page->physical, offset);
  if (at_root && HeapTupleIsHeapOnly(version)) return false;
  if (TransactionIdIsValid(chain->expected_xmin) &&
      chain->expected_xmin != HeapTupleHeaderGetXmin(version->t_data))
    return false;

  if (HeapTupleIsHotUpdated(version)) {
    chain->next = ItemPointerGetOffsetNumber(&version->t_data->t_ctid);
    chain->expected_xmin = HeapTupleHeaderGetUpdateXid(version->t_data);
  }
  return true;
}

bool loose_row_is_visible(Relation rel, const LogicalPage* page, HeapTuple tuple, Snapshot snapshot,
                          bool lock_row) {
  Assert(buffer_is_locked(page->buffer));
  bool visible = HeapTupleSatisfiesVisibility(tuple, snapshot, page->buffer);

  if (!IsolationIsSerializable()) return visible;
  if (visible && lock_row) {
    serializable_note_read(rel, page->number, ItemPointerGetOffsetNumber(&tuple->t_self), snapshot,
                           HeapTupleHeaderGetXmin(tuple->t_data));
  }
  HeapCheckForSerializableConflictOut(visible, rel, tuple, page->buffer, snapshot);
  return visible;
}

bool hot_chain_find_visible(HotChain* chain, Relation rel, const LogicalPage* page,
                            Snapshot snapshot, HeapTuple version, bool* all_dead) {
  while (hot_chain_next(chain, rel, page, version)) {
    bool visible = loose_row_is_visible(rel, page, version, snapshot, true);

    if (all_dead != NULL && *all_dead)
      *all_dead = !visible && HeapTupleIsSurelyDead(version, GlobalVisTestFor(rel));
    if (visible) return true;
  }
  return false;
}

bool packed_rows_are_visible(Relation rel, const LogicalPage* page, Snapshot snapshot) {
  /* Let the caller go on to report a damaged head, rather than act on what it says. */
  if (page->state == PAGE_DAMAGED || !block_head_in_buffer_is_sound(page->buffer)) return true;

  HeapTupleData origin = origin_tuple(rel, page->buffer);
  return loose_row_is_visible(rel, page, &origin, snapshot, false);
}

bool packed_rows_lock(Relation rel, const LogicalPage* page, const PackedPage* packed,
                      const OffsetNumber* offsets, int count, Snapshot snapshot) {
  Assert(!BufferIsValid(page->buffer) || buffer_is_unlocked(page->buffer));
  if (!IsolationIsSerializable()) return true;

  for (int i = 0; i < count; i++) {
    serializable_note_read(rel, page->number, offsets[i], snapshot,
                           HeapTupleHeaderGetXmin(&packed->origin.header));
  }
  return map_read(rel, page->number) == entry_for_block(page->physical);
}

void check_snapshot_age(Relation rel, const LogicalPage* page, Snapshot snapshot) {
  if (!snapshots_can_be_too_old()) return;

  if (BufferIsValid(page->buffer)) {
    check_snapshot_age_on_page(snapshot, rel, BufferGetPage(page->buffer));
  } else if (meta_exists(rel)) {
    /* Giving up a logical page changes the metapage. */
    Buffer meta = meta_lock(rel, BUFFER_LOCK_SHARE);

    check_snapshot_age_on_page(snapshot, rel, BufferGetPage(meta));
    UnlockReleaseBuffer(meta);
  }
}
