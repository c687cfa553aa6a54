#include "postgres.h"

#include "access/heapam.h"
#include "miscadmin.h"
#include "utils/snapmgr.h"

#include "pg/table/fetch.h"
#include "pg/table/page_rows.h"
#include "pg/table/row_search.h"
#include "pg/table/slot.h"

typedef enum FetchResult { FETCH_FOUND, FETCH_MISSING, FETCH_RETRY } FetchResult;

static bool is_packed(const LogicalPage* page) {
  return page->state == PAGE_PACKED || page->state == PAGE_DAMAGED;
}

/* Gives up the page's lock. FETCH_FOUND means that the snapshot sees the page's rows. */
static FetchResult open_if_visible(Relation rel, const LogicalPage* page, PackedPage* packed,
                                   Snapshot snapshot) {
  if (!packed_rows_are_visible(rel, page, snapshot)) {
    LockBuffer(page->buffer, BUFFER_LOCK_UNLOCK);
    return FETCH_MISSING;
  }

  packed->in_buffers = true;

  OpenResult result = packed_page_open(packed, rel, page, LOAD_LAYOUT);
  if (result == OPEN_DONE) return FETCH_FOUND;
  return result == OPEN_RETRY ? FETCH_RETRY : FETCH_MISSING;
}

static FetchResult fetch_failed(PackedPage* packed, Relation rel, const char* failure) {
  return packed_page_failed_with(packed, rel, failure) == OPEN_RETRY ? FETCH_RETRY : FETCH_MISSING;
}

static FetchResult store_packed_row(Relation rel, const LogicalPage* page, PackedPage* packed,
                                    OffsetNumber offset, Snapshot snapshot, TupleTableSlot* slot) {
  if (layout_item(&packed->layout, offset) != AVQ_ITEM_ROW) return FETCH_MISSING;
  if (!packed_rows_lock(rel, page, packed, &offset, 1, snapshot)) return FETCH_RETRY;

  uint32 row = layout_row_at(&packed->layout, offset);
  ItemPointerData tid;

  ItemPointerSet(&tid, page->number, offset);
  if (packed->block == NULL) {
    PackedPlace place = {rel, packed->name, packed->row_count, page->buffer, row};
    const char* failure = slot_store_fetched(slot, &place, &packed->origin, &tid);

    return failure == NULL ? FETCH_FOUND : fetch_failed(packed, rel, failure);
  }
  packed->block->serves_fetches = true;
  if (!block_load_rows(rel, packed->block, row, 1))
    return fetch_failed(packed, rel, packed->block->failure);
  slot->tts_tableOid = RelationGetRelid(rel);
  slot_store_packed(slot, packed->block, row, &packed->origin, &tid);
  return FETCH_FOUND;
}

static bool tuple_at(Relation rel, const LogicalPage* page, OffsetNumber offset, HeapTuple tuple) {
  if (page->state != PAGE_LOOSE) return false;

  Page contents = BufferGetPage(page->buffer);
  if (offset < FirstOffsetNumber || offset > PageGetMaxOffsetNumber(contents) ||
      !ItemIdIsNormal(PageGetItemId(contents, offset)))
    return false;
  *tuple = heap_page_tuple(rel, contents, page->physical, offset);
  return true;
}

bool fetch_row_version(Relation rel, ItemPointer tid, Snapshot snapshot, TupleTableSlot* slot) {
  ItemPointerData wanted = *tid;
  OffsetNumber offset = ItemPointerGetOffsetNumberNoCheck(&wanted);
  PackedPage packed = {0};
  FetchResult result = FETCH_RETRY;

  while (result == FETCH_RETRY) {
    LogicalPage page = logical_page_lock(rel, ItemPointerGetBlockNumberNoCheck(&wanted), NULL);
    HeapTupleData tuple;

    check_snapshot_age(rel, &page, snapshot);
    if (is_packed(&page)) {
      result = open_if_visible(rel, &page, &packed, snapshot);
      if (result == FETCH_FOUND)
        result = store_packed_row(rel, &page, &packed, offset, snapshot, slot);
      logical_page_unpin(&page);
      continue;
    }

    result = FETCH_MISSING;
    if (tuple_at(rel, &page, offset, &tuple) &&
        loose_row_is_visible(rel, &page, &tuple, snapshot, true)) {
      slot_store_copy(slot, &tuple, &wanted);
      result = FETCH_FOUND;
    }
    logical_page_unlock(&page);
  }
  return result == FETCH_FOUND;
}

bool fetched_row_is_visible(Relation rel, TupleTableSlot* slot, Snapshot snapshot) {
  LogicalPage page = logical_page_lock(rel, ItemPointerGetBlockNumber(&slot->tts_tid), NULL);
  HeapTupleData tuple;
  bool found = tuple_at(rel, &page, ItemPointerGetOffsetNumber(&slot->tts_tid), &tuple);

  if (page.state == PAGE_PACKED) {
    tuple = origin_tuple(rel, page.buffer);
    found = true;
  }

  bool visible = found && HeapTupleSatisfiesVisibility(&tuple, snapshot, page.buffer);
  logical_page_unlock(&page);
  return visible;
}

static bool has_successor(HeapTuple tuple) {
  HeapTupleHeader header = tuple->t_data;

  return !HeapTupleHeaderIsOnlyLocked(header) && !HeapTupleHeaderIndicatesMovedPartitions(header) &&
         !ItemPointerEquals(&tuple->t_self, &header->t_ctid);
}

/* A packed row has no successor, and is no successor of a version that anyone can still see. */
void fetch_latest_tid(TableScanDesc scan, ItemPointer tid) {
  Relation rel = scan->rs_rd;
  BlockNumber logical = ItemPointerGetBlockNumber(tid);
  OffsetNumber offset = ItemPointerGetOffsetNumber(tid);
  TransactionId expected_xmin = InvalidTransactionId;

  while (BlockNumberIsValid(logical)) {
    LogicalPage page = logical_page_lock(rel, logical, NULL);
    BlockNumber next_physical = InvalidBlockNumber;
    HeapTupleData tuple;

    if (tuple_at(rel, &page, offset, &tuple) &&
        (!TransactionIdIsValid(expected_xmin) ||
         expected_xmin == HeapTupleHeaderGetXmin(tuple.t_data))) {
      if (loose_row_is_visible(rel, &page, &tuple, scan->rs_snapshot, false))
        ItemPointerSet(tid, logical, offset);
      if (has_successor(&tuple)) {
        next_physical = ItemPointerGetBlockNumber(&tuple.t_data->t_ctid);
        offset = ItemPointerGetOffsetNumber(&tuple.t_data->t_ctid);
        expected_xmin = HeapTupleHeaderGetUpdateXid(tuple.t_data);
      }
    }
    logical_page_unlock(&page);
    logical = map_logical_of(rel, next_physical);
    CHECK_FOR_INTERRUPTS();
  }
}

/* Index entries often lead to one page after another, so the last page is kept at hand. */
typedef struct IndexFetch {
  IndexFetchTableData base;
  MemoryContext context;
  LogicalPage page; /* if loose, pinned; never locked between calls */
  HotChain chain;
  LeafHints* hints; /* from the second page on */
  bool has_had_page;

  /* A page found packed stays right for an MVCC snapshot, which cannot see later changes. */
  Snapshot packed_for;
  PackedPage packed;
  BlockHold* hold;
  /* Where a block of format 1 may not be held, a page that is wanted twice in a row is copied
   * instead. */
  BlockNumber last_unheld;
  PageRows* copy;
  Snapshot copied_for;
} IndexFetch;

IndexFetchTableData* index_fetch_begin(Relation rel) {
  IndexFetch* fetch = palloc0(sizeof(IndexFetch));

  fetch->base.rel = rel;
  fetch->context = CurrentMemoryContext;
  fetch->last_unheld = InvalidBlockNumber;
  return &fetch->base;
}

static void leave_page(IndexFetch* fetch) {
  logical_page_unpin(&fetch->page);
  fetch->packed_for = NULL;
}

void index_fetch_reset(IndexFetchTableData* base) {
  IndexFetch* fetch = (IndexFetch*)base;

  leave_page(fetch);
  block_hold_release(&fetch->hold);
  fetch->last_unheld = InvalidBlockNumber;
  fetch->copied_for = NULL;
}

void index_fetch_end(IndexFetchTableData* base) {
  IndexFetch* fetch = (IndexFetch*)base;

  index_fetch_reset(base);
  if (fetch->copy != NULL) pfree(fetch->copy);
  if (fetch->hints != NULL) pfree(fetch->hints);
  pfree(base);
}

static void lock_page(IndexFetch* fetch, BlockNumber logical) {
  LogicalPage* page = &fetch->page;

  if (page->number == logical && BufferIsValid(page->buffer) && page->pin_suffices) {
    LockBuffer(page->buffer, BUFFER_LOCK_SHARE);
    return;
  }
  leave_page(fetch);
  if (fetch->has_had_page && fetch->hints == NULL)
    fetch->hints = MemoryContextAllocZero(fetch->context, sizeof(LeafHints));
  fetch->has_had_page = true;
  *page = logical_page_lock_hinted(fetch->base.rel, logical, NULL, fetch->hints);
}

static FetchResult fetch_from_open_page(IndexFetch* fetch, ItemPointer tid, Snapshot snapshot,
                                        TupleTableSlot* slot) {
  OffsetNumber offset = layout_follow_root(&fetch->packed.layout, ItemPointerGetOffsetNumber(tid));
  FetchResult result =
      store_packed_row(fetch->base.rel, &fetch->page, &fetch->packed, offset, snapshot, slot);

  if (result == FETCH_FOUND) ItemPointerSetOffsetNumber(tid, offset);
  if (result == FETCH_RETRY) fetch->packed_for = NULL;
  return result;
}

static void keep_page_at_hand(IndexFetch* fetch, Snapshot snapshot) {
  CachedBlock* block = fetch->packed.block;

  if (block == NULL) {
    block_hold_release(&fetch->hold);
    fetch->packed_for = snapshot;
  } else if (block_is_fetchable(block) ||
             block_cache_may_hold(block, block->rows_memory, fetch->hold)) {
    block_hold(&fetch->hold, fetch->context, block);
    fetch->packed_for = snapshot;
    fetch->packed_for = snapshot;
  } else {
    block_hold_release(&fetch->hold);
    fetch->last_unheld = fetch->page.number;
  }
}

static FetchResult fetch_packed(IndexFetch* fetch, ItemPointer tid, Snapshot snapshot,
                                TupleTableSlot* slot) {
  FetchResult result = open_if_visible(fetch->base.rel, &fetch->page, &fetch->packed, snapshot);

  if (result == FETCH_FOUND) {
    if (IsMVCCSnapshot(snapshot) && !IsolationIsSerializable()) keep_page_at_hand(fetch, snapshot);
    result = fetch_from_open_page(fetch, tid, snapshot, slot);
  }
  logical_page_unpin(&fetch->page);
  return result;
}

static FetchResult fetch_loose(IndexFetch* fetch, ItemPointer tid, Snapshot snapshot,
                               TupleTableSlot* slot, bool* all_dead) {
  HeapTupleData version;
  bool found = hot_chain_find_visible(&fetch->chain, fetch->base.rel, &fetch->page, snapshot,
                                      &version, all_dead);

  if (found) {
    ItemPointerSetOffsetNumber(tid, ItemPointerGetOffsetNumber(&version.t_self));
    slot_store_copy(slot, &version, tid);
  }
  LockBuffer(fetch->page.buffer, BUFFER_LOCK_UNLOCK);
  return found ? FETCH_FOUND : FETCH_MISSING;
}

/* The version that was returned last may have gained a successor since. */
static void resume_chain(IndexFetch* fetch, ItemPointer returned) {
  HeapTupleData version;

  fetch->chain = (HotChain){.next = ItemPointerGetOffsetNumber(returned)};
  hot_chain_next(&fetch->chain, fetch->base.rel, &fetch->page, &version);
}

/* Saves reading the block again for each row. Returns false if the page is no longer packed. */
static bool copy_page(IndexFetch* fetch, Snapshot snapshot, TupleTableSlot* slot) {
  MemoryContext caller = MemoryContextSwitchTo(fetch->context);

  if (fetch->copy == NULL) fetch->copy = palloc(sizeof(PageRows));
  page_rows_init(fetch->copy, fetch->base.rel, LOAD_PAGE_ROWS);
  MemoryContextSwitchTo(caller);
  page_rows_read_visible(fetch->copy, fetch->last_unheld, snapshot, false);

  bool copied = fetch->copy->packed && fetch->copy->count > 0 && page_rows_can_unpack(fetch->copy);
  if (copied) page_rows_unpack(fetch->copy, slot);
  block_hold_release(&fetch->copy->hold);
  fetch->copied_for = copied ? snapshot : NULL;
  fetch->last_unheld = InvalidBlockNumber;
  return copied;
}

static bool fetch_from_copy(IndexFetch* fetch, ItemPointer tid, TupleTableSlot* slot) {
  int index = page_rows_find_root(fetch->copy, ItemPointerGetOffsetNumber(tid));

  if (index < 0) return false;
  *tid = page_rows_tid(fetch->copy, index);
  page_rows_store(fetch->copy, index, slot);
  return true;
}

static bool has_copy_of(IndexFetch* fetch, BlockNumber logical, Snapshot snapshot,
                        TupleTableSlot* slot) {
  if (fetch->copied_for == snapshot && fetch->copy->logical == logical) return true;
  return fetch->last_unheld == logical && IsMVCCSnapshot(snapshot) &&
         copy_page(fetch, snapshot, slot);
}

bool index_fetch_row(IndexFetchTableData* base, ItemPointer tid, Snapshot snapshot,
                     TupleTableSlot* slot, bool* call_again, bool* all_dead) {
  IndexFetch* fetch = (IndexFetch*)base;
  BlockNumber logical = ItemPointerGetBlockNumber(tid);
  bool resuming = *call_again;
  FetchResult result = FETCH_RETRY;

  *call_again = false;
  if (all_dead != NULL) *all_dead = false;
  if (unlikely(has_copy_of(fetch, logical, snapshot, slot)))
    return fetch_from_copy(fetch, tid, slot);
  fetch->packed.has_failed = false;
  if (fetch->packed_for == snapshot && fetch->page.number == logical)
    result = fetch_from_open_page(fetch, tid, snapshot, slot);

  while (result == FETCH_RETRY) {
    lock_page(fetch, logical);
    check_snapshot_age(base->rel, &fetch->page, snapshot);

    if (fetch->page.state == PAGE_LOOSE) {
      if (resuming)
        resume_chain(fetch, tid);
      else
        fetch->chain = hot_chain_from(ItemPointerGetOffsetNumber(tid));
      if (all_dead != NULL) *all_dead = !resuming;
      result = fetch_loose(fetch, tid, snapshot, slot, all_dead);
      *call_again = result == FETCH_FOUND && !IsMVCCSnapshot(snapshot);
    } else if (is_packed(&fetch->page) && !resuming) {
      result = fetch_packed(fetch, tid, snapshot, slot);
    } else {
      logical_page_unlock(&fetch->page);
      result = FETCH_MISSING;
    }
  }
  return result == FETCH_FOUND;
}
