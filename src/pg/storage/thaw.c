#include "postgres.h"

#include "access/visibilitymap.h"
#include "access/xact.h"
#include "miscadmin.h"

#include "pg/storage/assert_locks.h"
#include "pg/storage/crash_point.h"
#include "pg/storage/packed_page.h"
#include "pg/storage/packing_debt.h"
#include "pg/storage/page_decode.h"
#include "pg/storage/page_fit.h"
#include "pg/storage/thaw.h"
#include "pg/storage/visibility_bits.h"

/* Writes the page, both entries and the visibility bits in one record, or loses a race. */
static bool flip_to_loose(Relation rel, const LogicalPage* page, Page decoded, Buffer target,
                          Buffer bits) {
  BlockNumber physical = BufferGetBlockNumber(target);
  MapLock lock;

  if (!map_lock(&lock, rel, page->number, physical, MAP_WRITE)) return false;
  if (*lock.entries[MAP_FORWARD] != entry_for_block(page->physical) || !free_pages_seize(target)) {
    map_unlock(&lock);
    return false;
  }

  Page image = map_begin_record(&lock, target);
  memcpy(image, decoded, BLCKSZ);
  page_decode_set_place(image, physical);
  Assert(!PageIsAllVisible(image) && *lock.entries[MAP_REVERSE] == 0);
  *lock.entries[MAP_FORWARD] = physical;
  *lock.entries[MAP_REVERSE] = reverse_entry_for(page->number);
  bool bits_locked = visibility_bits_clear(lock.record, bits, page->number);

  map_unlock(&lock);
  if (bits_locked) LockBuffer(bits, BUFFER_LOCK_UNLOCK);
  LockBuffer(target, BUFFER_LOCK_UNLOCK);
  return true;
}

/* Returns false if the block has gone. */
static bool decode(Relation rel, PackedPage* packed, Page decoded, ToastRows* written) {
  BlockNumber head = packed->name.head;
  PageTuples tuples;

  const char* failure = page_tuples_form(&tuples, rel, RelationGetDescr(rel), packed);
  if (failure != NULL) {
    packed_page_failed_with(packed, rel, failure);
    return false;
  }
  page_fit(rel, &tuples, written);
  page_tuples_lay_out(&tuples, rel, head, decoded);
  page_tuples_free(&tuples);
  return true;
}

/*
 * Until now the TOAST rows were this transaction's, so that an error would have taken them along.
 * They must outlive it before the page can point at them, unless its own load is their origin.
 */
static bool flip_with_toast(Relation rel, const LogicalPage* page, const BlockOrigin* origin,
                            Page decoded, Buffer target, Buffer bits, ToastRows* written) {
  bool is_own = TransactionIdIsCurrentTransactionId(HeapTupleHeaderGetXmin(&origin->header));
  BlockOrigin lasting = is_own ? *origin : origin_frozen();

  HOLD_CANCEL_INTERRUPTS();
  toast_rows_adopt(written, &lasting);

  bool flipped = flip_to_loose(rel, page, decoded, target, bits);
  if (!flipped) toast_rows_retire(written, 0, written->count);
  RESUME_CANCEL_INTERRUPTS();
  return flipped;
}

/* The pin on the head keeps the origin that we copy from being frozen behind our back. */
static Buffer try_thaw(Relation rel, const LogicalPage* page, PackedPage* packed) {
  /* Packing a lone page again would not shrink anything. */
  int stale_rows = packed->logical_count > 1 ? packed->layout.row_count : 0;
  ToastRows written = {.rel = rel, .context = CurrentMemoryContext};
  Buffer bits = InvalidBuffer;
  PGAlignedBlock decoded;

  pause_point("thaw-block-opened");
  if (!decode(rel, packed, decoded.data, &written)) return InvalidBuffer;
  visibilitymap_pin(rel, page->number, &bits);

  Buffer target = free_pages_pin(rel, NULL);
  crash_point("thaw-page-found");
  map_node_provide(rel, MAP_REVERSE, BufferGetBlockNumber(target));
  bool flipped = flip_with_toast(rel, page, &packed->origin, decoded.data, target, bits, &written);
  toast_rows_close(&written);
  ReleaseBuffer(bits);

  if (!flipped) {
    if (map_read(rel, page->number) != entry_for_block(page->physical))
      free_pages_add(rel, NULL, BufferGetBlockNumber(target));
    ReleaseBuffer(target);
    return InvalidBuffer;
  }
  crash_point("thaw-flipped");
  packing_debt_add_page(rel, stale_rows);
  return target;
}

Buffer thaw_and_pin(Relation rel, BlockNumber logical) {
  PackedPage packed = {.must_succeed = true, .in_buffers = true};
  Buffer thawed = InvalidBuffer;

  Assert(no_page_is_locked() && !RecoveryInProgress());
  while (!BufferIsValid(thawed)) {
    LogicalPage page = logical_page_lock(rel, logical, NULL);

    if (page.state == PAGE_LOOSE) {
      LockBuffer(page.buffer, BUFFER_LOCK_UNLOCK);
      return page.buffer;
    }
    if (page.state == PAGE_UNUSED) {
      ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
              errmsg("table \"%s\" has no page %u", RelationGetRelationName(rel), logical));
    }
    if (packed_page_open(&packed, rel, &page, LOAD_PAGE_ROWS) == OPEN_DONE)
      thawed = try_thaw(rel, &page, &packed);
    logical_page_unpin(&page);
    CHECK_FOR_INTERRUPTS();
  }
  return thawed;
}
