#include "postgres.h"

#include "nodes/tidbitmap.h"

#include "pg/compat/table_routine.h"

static const PortableCallbacks* callbacks = NULL;

TM_Result heap_update_row(Relation rel, ItemPointer physical, HeapTuple tuple, CommandId command,
                          Snapshot crosscheck, bool wait, TM_FailureData* failure,
                          LockTupleMode* lock_mode, IndexUpdates* updates) {
#if PG_VERSION_NUM >= 160000
  return heap_update(rel, physical, tuple, command, crosscheck, wait, failure, lock_mode, updates);
#else
  TM_Result result =
      heap_update(rel, physical, tuple, command, crosscheck, wait, failure, lock_mode);

  *updates = result == TM_Ok && !HeapTupleIsHeapOnly(tuple);
  return result;
#endif
}

#if PG_VERSION_NUM >= 160000
#define CREATE_FILE_CALLBACK relation_set_new_filelocator
#else
#define CREATE_FILE_CALLBACK relation_set_new_filenode
#endif

void heap_create_file(Relation rel, const FileName* file, char persistence,
                      TransactionId* frozen_xid, MultiXactId* min_multi) {
  GetHeapamTableAmRoutine()->CREATE_FILE_CALLBACK(rel, file, persistence, frozen_xid, min_multi);
}

#if PG_VERSION_NUM >= 170000
/* We want the sample's page numbers only, so the stream is never made to read. */
static bool analyze_next_page(TableScanDesc scan, ReadStream* stream) {
  BufferAccessStrategy strategy;
  BlockNumber physical = read_stream_next_block(stream, &strategy);

  if (!BlockNumberIsValid(physical)) return false;
  callbacks->analyze_next_page(scan, physical);
  return true;
}
#else
static bool analyze_next_page(TableScanDesc scan, BlockNumber physical,
                              BufferAccessStrategy strategy) {
  callbacks->analyze_next_page(scan, physical);
  return true;
}
#endif

#if PG_VERSION_NUM >= 180000
/* Here the method walks the bitmap itself. */
static bool bitmap_next_row(TableScanDesc scan, TupleTableSlot* slot, bool* recheck,
                            uint64* lossy_pages, uint64* exact_pages) {
  while (!callbacks->bitmap_next_row(scan, *recheck, slot)) {
    OffsetNumber offsets[TBM_MAX_TUPLES_PER_PAGE];
    TBMIterateResult page;

    if (!tbm_iterate(&scan->st.rs_tbmiterator, &page)) return false;
    *recheck = page.recheck;
    ++*(page.lossy ? lossy_pages : exact_pages);
    callbacks->bitmap_next_page(
        scan, page.blockno, page.lossy ? NULL : offsets,
        page.lossy ? 0 : tbm_extract_page_tuple(&page, offsets, lengthof(offsets)));
  }
  return true;
}
#else
static bool bitmap_next_page(TableScanDesc scan, TBMIterateResult* page) {
  bool lossy = page->ntuples < 0;

  return callbacks->bitmap_next_page(scan, page->blockno, lossy ? NULL : page->offsets,
                                     lossy ? 0 : page->ntuples);
}

static bool bitmap_next_row(TableScanDesc scan, TBMIterateResult* page, TupleTableSlot* slot) {
  return callbacks->bitmap_next_row(scan, page->recheck, slot);
}
#endif

void table_routine_complete(TableAmRoutine* routine, const PortableCallbacks* portable) {
  Assert(callbacks == NULL || callbacks == portable);
  callbacks = portable;
  routine->CREATE_FILE_CALLBACK = portable->create_file;
  routine->scan_analyze_next_block = analyze_next_page;
  routine->scan_bitmap_next_tuple = bitmap_next_row;
#if PG_VERSION_NUM < 180000
  routine->scan_bitmap_next_block = bitmap_next_page;
#endif
}
