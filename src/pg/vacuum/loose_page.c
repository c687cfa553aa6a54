#include "postgres.h"

#include "access/heapam.h"
#include "miscadmin.h"

#include "pg/storage/assert_locks.h"
#include "pg/storage/crash_point.h"
#include "pg/vacuum/freeze.h"
#include "pg/vacuum/loose_page.h"

/* Most pins last a moment, such as that of a process writing the page out. */
enum { PIN_RETRIES = 4, FIRST_PIN_WAIT_MICROSECONDS = 250 };

static uint16 item_as_stored(ItemId item) {
  if (ItemIdIsNormal(item)) return AVQ_ITEM_ROW;
  return ItemIdIsRedirected(item) ? ItemIdGetRedirect(item) : AVQ_ITEM_UNUSED;
}

/* A block knows a heap-only row only by the redirect that leads to it. */
static bool chains_are_collapsed(Page page, const LooseContents* contents) {
  bool led_to[MaxHeapTuplesPerPage + 1] = {false};

  for (int i = 0; i < contents->item_count; i++) {
    uint16 target = contents->items[i];

    if (target == AVQ_ITEM_ROW || target == AVQ_ITEM_UNUSED) continue;
    if (target > contents->item_count || contents->items[target - 1] != AVQ_ITEM_ROW) return false;
    led_to[target] = true;
  }
  for (OffsetNumber offset = FirstOffsetNumber; offset <= contents->item_count; offset++) {
    ItemId item = PageGetItemId(page, offset);

    if (ItemIdIsNormal(item) &&
        HeapTupleHeaderIsHeapOnly((HeapTupleHeader)PageGetItem(page, item)) != led_to[offset])
      return false;
  }
  return true;
}

void loose_page_examine(Relation rel, const LogicalPage* page, TransactionId oldest_xmin,
                        LooseContents* contents) {
  Page heap = BufferGetPage(page->buffer);
  bool settled = true;
  bool has_items = false;

  Assert(page->state == PAGE_LOOSE && buffer_is_locked(page->buffer));
  contents->newest_xmin = FrozenTransactionId;
  contents->item_count = Min(PageGetMaxOffsetNumber(heap), MaxHeapTuplesPerPage);
  for (OffsetNumber offset = FirstOffsetNumber; offset <= contents->item_count; offset++) {
    ItemId item = PageGetItemId(heap, offset);

    contents->items[offset - 1] = item_as_stored(item);
    has_items |= ItemIdIsUsed(item);
    settled = settled && !ItemIdIsDead(item);
    if (!ItemIdIsNormal(item)) continue;

    HeapTupleData tuple = heap_page_tuple(rel, heap, page->physical, offset);
    TransactionId xmin = HeapTupleHeaderGetXmin(tuple.t_data);

    settled = settled &&
              HeapTupleSatisfiesVacuum(&tuple, oldest_xmin, page->buffer) == HEAPTUPLE_LIVE &&
              row_is_settled(tuple.t_data, oldest_xmin);
    if (TransactionIdFollows(xmin, contents->newest_xmin)) contents->newest_xmin = xmin;
  }

  if (!has_items)
    contents->packability = PACK_NEEDLESS;
  else
    contents->packability = settled && chains_are_collapsed(heap, contents) ? PACK_NOW : PACK_LATER;
}

void loose_page_copy(Relation rel, const LogicalPage* page, const LooseContents* contents,
                     RowBatch* batch) {
  Assert(contents->packability == PACK_NOW && buffer_is_locked(page->buffer));
  for (OffsetNumber offset = FirstOffsetNumber; offset <= contents->item_count; offset++) {
    if (contents->items[offset - 1] != AVQ_ITEM_ROW) continue;

    HeapTupleData tuple = heap_page_tuple(rel, BufferGetPage(page->buffer), page->physical, offset);
    row_batch_add(batch, &tuple);
  }
  row_batch_add_page(batch, page->number, contents->items, contents->item_count);
}

static bool same_row(HeapTupleHeader stored, uint32 length, const HeapTupleData* copy) {
  return length == copy->t_len && (stored->t_infomask & HEAP_XMAX_INVALID) != 0 &&
         HeapTupleHeaderGetRawXmin(stored) == HeapTupleHeaderGetRawXmin(copy->t_data) &&
         memcmp(&stored->t_hoff, &copy->t_data->t_hoff,
                length - offsetof(HeapTupleHeaderData, t_hoff)) == 0;
}

/* By contents, since unlogged pages have no LSN. */
static bool page_is_unchanged(Page page, const RowBatch* batch, uint32 index, uint32 row) {
  const AvqPageItems* copied = &batch->pages[index];

  if (PageGetMaxOffsetNumber(page) != copied->item_count) return false;
  for (OffsetNumber offset = FirstOffsetNumber; offset <= copied->item_count; offset++) {
    ItemId item = PageGetItemId(page, offset);

    if (ItemIdIsDead(item) || item_as_stored(item) != copied->items[offset - 1]) return false;
    if (!ItemIdIsNormal(item)) continue;

    HeapTupleData copy = row_batch_tuple(batch, row++);
    if (!same_row((HeapTupleHeader)PageGetItem(page, item), ItemIdGetLength(item), &copy))
      return false;
  }
  return true;
}

/* Locks the page's map entries, and then the page for cleanup. */
static bool lock_for_flip(MapLock* lock, Relation rel, const LogicalPage* page, int retries) {
  for (int attempt = 0; map_lock(lock, rel, page->number, page->physical, MAP_WRITE); attempt++) {
    if (ConditionalLockBufferForCleanup(page->buffer)) return true;
    map_unlock(lock);
    if (attempt == retries) break;
    pg_usleep((long)FIRST_PIN_WAIT_MICROSECONDS << attempt);
  }
  return false;
}

/* Makes the page the head of `in_place`, if that is given, and otherwise empty. */
static bool flip(Relation rel, const LogicalPage* page, const RowBatch* batch, uint32 index,
                 uint32 first_row, BlockNumber head, const NewBlock* in_place, int retries) {
  MapLock lock;

  Assert(has_vacuum_lock(rel));
  if (!lock_for_flip(&lock, rel, page, retries)) return false;

  bool unchanged = page_is_unchanged(BufferGetPage(page->buffer), batch, index, first_row);
  if (unchanged) {
    Page image = map_begin_record(&lock, page->buffer);

    Assert(*lock.entries[MAP_FORWARD] == page->physical);
    if (in_place != NULL)
      block_format_head(image, in_place);
    else
      PageInit(image, BLCKSZ, 0);
    *lock.entries[MAP_FORWARD] = entry_for_block(head);
    *lock.entries[MAP_REVERSE] = 0;
  }
  map_unlock(&lock);
  LockBuffer(page->buffer, BUFFER_LOCK_UNLOCK);
  if (unchanged) crash_point("page-packed");
  return unchanged;
}

static bool pin_if_loose(Relation rel, BlockNumber logical, BufferAccessStrategy strategy,
                         LogicalPage* page) {
  *page = logical_page_lock(rel, logical, strategy);
  if (page->state == PAGE_LOOSE)
    LockBuffer(page->buffer, BUFFER_LOCK_UNLOCK);
  else
    logical_page_unlock(page);
  return page->state == PAGE_LOOSE;
}

bool loose_page_flip(Relation rel, const RowBatch* batch, uint32 index, uint32 first_row,
                     BlockNumber head, FreePages* free_pages, BufferAccessStrategy strategy) {
  LogicalPage page;
  bool flipped =
      pin_if_loose(rel, batch->logical_pages[index], strategy, &page) &&
      flip(rel, &page, batch, index, first_row, head, NULL, free_pages != NULL ? PIN_RETRIES : 0);

  logical_page_unpin(&page);
  if (flipped) free_pages_add(rel, free_pages, page.physical);
  return flipped;
}

BlockNumber loose_page_become_head(Relation rel, const RowBatch* batch, const NewBlock* block) {
  LogicalPage page;
  bool flipped = pin_if_loose(rel, batch->logical_pages[0], NULL, &page) &&
                 flip(rel, &page, batch, 0, 0, page.physical, block, PIN_RETRIES);

  logical_page_unpin(&page);
  return flipped ? page.physical : InvalidBlockNumber;
}
