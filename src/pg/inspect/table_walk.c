#include "postgres.h"

#include "access/transam.h"
#include "miscadmin.h"
#include "storage/procarray.h"

#include "pg/inspect/table_walk.h"
#include "pg/storage/block_write.h"
#include "pg/storage/packed_page.h"
#include "pg/storage/page_set.h"

static bool load_was_aborted(const BlockOrigin* origin) {
  TransactionId xid = HeapTupleHeaderGetXmin(&origin->header);

  return !HeapTupleHeaderXminCommitted(&origin->header) && TransactionIdIsNormal(xid) &&
         !TransactionIdIsInProgress(xid) && !TransactionIdDidCommit(xid);
}

/* The pages that its long values would fill beyond its logical ones. 0 if the block has gone. */
static int64 pages_of_long_values(Relation rel, const CachedBlock* block) {
  Buffer buffer = ReadBuffer(rel, block->head_page);
  Page head = BufferGetPage(buffer);

  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  bool is_there = page_kind(head) == PAGE_BLOCK_HEAD && page_stamp(head)->owner == block->id;
  int64 plain_pages = is_there ? block_plain_pages(head) : 0;
  UnlockReleaseBuffer(buffer);
  return Max(plain_pages - block->head->logical_count, 0);
}

void walk_table(Relation rel, StorageTotals* totals, BlockVisitor visit, void* context) {
  BlockNumber end = meta_counts(rel).logical_end;
  MapReader reader;
  PageSet heads_seen;

  page_set_init(&heads_seen);
  map_reader_start(&reader, rel, MAP_FORWARD);
  for (BlockNumber logical = 0; logical < end; logical++) {
    MapEntry entry = map_reader_get(&reader, logical);
    PackedPage packed = {0};

    CHECK_FOR_INTERRUPTS();
    if (entry == MAP_UNUSED) continue;
    totals->heap_bytes += BLCKSZ;
    totals->loose_pages += entry_is_loose(entry);
    if (entry_is_loose(entry) || !packed_page_read(&packed, rel, logical, LOAD_LAYOUT) ||
        load_was_aborted(&packed.origin))
      continue;

    totals->packed_rows += packed.layout.row_count;
    if (page_set_contains(&heads_seen, packed.block->head_page)) continue;
    page_set_add(&heads_seen, packed.block->head_page);
    totals->blocks++;
    totals->heap_bytes += BLCKSZ * pages_of_long_values(rel, packed.block);
    if (visit != NULL) visit(rel, packed.block, context);
  }
  pfree(heads_seen.words);
}
