#include "postgres.h"

#include "access/heapam.h"
#include "access/xlog.h"
#include "miscadmin.h"

#include "pg/storage/assert_locks.h"
#include "pg/storage/damage.h"
#include "pg/storage/logical_page.h"

/* A page of the wrong kind is a lost race, unless the map keeps on naming it. */
enum { MAX_MISMATCHES = 8 };

static bool is_expected_kind(Page page, MapEntry entry) {
  if (entry_is_packed(entry)) return page_kind(page) == PAGE_BLOCK_HEAD;
  return page_kind(page) == PAGE_HEAP && !PageIsNew(page);
}

/*
 * The page may have been reused between reading the map and pinning it. A cleanup lock does not
 * stop new pins, so only a look at the map after we have had the content lock settles it.
 */
static bool confirm_locked(Relation rel, LogicalPage* page, MapEntry entry, Buffer* leaf) {
  if (!page->pin_suffices) return map_read(rel, page->number) == entry;

  LockBuffer(page->buffer, BUFFER_LOCK_UNLOCK);
  bool confirmed = map_read_by_leaf(rel, page->number, NULL, leaf) == entry;
  if (confirmed && entry_is_loose(entry)) heap_page_prune_opt(rel, page->buffer);
  LockBuffer(page->buffer, BUFFER_LOCK_SHARE);
  return confirmed;
}

static LogicalPage find_and_lock(Relation rel, BlockNumber number, BufferAccessStrategy strategy,
                                 LeafHints* hints, Buffer* leaf) {
  LogicalPage page = {.number = number, .pin_suffices = !RecoveryInProgress()};
  MapEntry suspect = MAP_UNUSED;
  int mismatches = 0;

  for (;;) {
    MapEntry entry =
        page.pin_suffices ? map_read_by_leaf(rel, number, hints, leaf) : map_read(rel, number);

    if (entry == MAP_UNUSED) return (LogicalPage){.number = number, .state = PAGE_UNUSED};

    page.physical = entry_page(entry);
    page.state = entry_is_packed(entry) ? PAGE_PACKED : PAGE_LOOSE;
    page.buffer = damage_tolerant_read(rel, page.physical, entry_is_loose(entry) ? strategy : NULL);
    if (BufferIsValid(page.buffer)) LockBuffer(page.buffer, BUFFER_LOCK_SHARE);

    if (BufferIsValid(page.buffer) && is_expected_kind(BufferGetPage(page.buffer), entry)) {
      if (confirm_locked(rel, &page, entry, leaf)) return page;
      suspect = MAP_UNUSED;
    } else {
      mismatches = entry == suspect ? mismatches + 1 : 1;
      suspect = entry;
    }
    logical_page_unlock(&page);

    if (mismatches == MAX_MISMATCHES) {
      page.state = PAGE_DAMAGED;
      return page;
    }
    CHECK_FOR_INTERRUPTS();
  }
}

LogicalPage logical_page_lock_hinted(Relation rel, BlockNumber number,
                                     BufferAccessStrategy strategy, LeafHints* hints) {
  Buffer leaf = InvalidBuffer;
  LogicalPage page = find_and_lock(rel, number, strategy, hints, &leaf);

  if (BufferIsValid(leaf)) ReleaseBuffer(leaf);
  return page;
}

void logical_page_unlock(LogicalPage* page) {
  if (BufferIsValid(page->buffer)) UnlockReleaseBuffer(page->buffer);
  page->buffer = InvalidBuffer;
}

void logical_page_unpin(LogicalPage* page) {
  Assert(!BufferIsValid(page->buffer) || buffer_is_unlocked(page->buffer));
  if (BufferIsValid(page->buffer)) ReleaseBuffer(page->buffer);
  page->buffer = InvalidBuffer;
}
