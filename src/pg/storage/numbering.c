#include "postgres.h"

#include "access/heapam.h"
#include "miscadmin.h"

#include "pg/storage/assert_locks.h"
#include "pg/storage/crash_point.h"
#include "pg/storage/logical_page.h"
#include "pg/storage/map.h"
#include "pg/storage/numbering.h"
#include "pg/storage/packing_debt.h"
#include "pg/storage/table_lock.h"

static void check_page_limit(Relation rel, uint64 end) {
  if (end > MAX_TABLE_PAGES) {
    ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
            errmsg("table \"%s\" cannot hold more than %d pages of rows",
                   RelationGetRelationName(rel), MAX_TABLE_PAGES));
  }
}

BlockNumber numbering_find_run(Relation rel, uint32 count) {
  Assert(table_lock_is_held(rel, TABLE_LOCK_NUMBERING, ExclusiveLock));
  TableCounts counts = meta_counts(rel);
  bool may_fit_inside = counts.logical_end - counts.used_pages >= count;
  BlockNumber start = may_fit_inside ? counts.lowest_unused : counts.logical_end;
  MapReader reader;

  map_reader_start(&reader, rel, MAP_FORWARD);
  for (BlockNumber page = start; page < counts.logical_end && page - start < count; page++)
    if (map_reader_get(&reader, page) != MAP_UNUSED) start = page + 1;
  check_page_limit(rel, (uint64)start + count);
  return start;
}

static BlockNumber assign_number(Relation rel, BlockNumber physical) {
  BlockNumber logical = numbering_find_run(rel, 1);
  MapLock lock;

  check_page_limit(rel, (uint64)physical + 1);
  while (!map_lock(&lock, rel, logical, physical, MAP_WRITE_COUNTS)) {
    map_node_provide(rel, MAP_FORWARD, logical);
    map_node_provide(rel, MAP_REVERSE, physical);
  }
  map_begin_record(&lock, InvalidBuffer);
  Assert(*lock.entries[MAP_FORWARD] == MAP_UNUSED && *lock.entries[MAP_REVERSE] == 0);
  *lock.entries[MAP_FORWARD] = physical;
  *lock.entries[MAP_REVERSE] = reverse_entry_for(logical);
  /* A run of one is the lowest unused number. */
  lock.counts->lowest_unused = logical;
  counts_note_used(lock.counts, logical);
  map_unlock(&lock);
  packing_debt_add_page(rel, 0);
  return logical;
}

BlockNumber numbering_of_heap_page(Relation rel, BlockNumber physical) {
  BlockNumber logical = map_logical_of(rel, physical);

  if (BlockNumberIsValid(logical)) return logical;

  table_lock(rel, TABLE_LOCK_NUMBERING, ExclusiveLock);
  logical = map_logical_of(rel, physical);
  if (!BlockNumberIsValid(logical)) logical = assign_number(rel, physical);
  table_unlock(rel, TABLE_LOCK_NUMBERING, ExclusiveLock);
  return logical;
}

static bool has_items(Page page) {
  for (OffsetNumber offset = PageGetMaxOffsetNumber(page); offset >= FirstOffsetNumber; offset--)
    if (ItemIdIsUsed(PageGetItemId(page, offset))) return true;
  return false;
}

bool numbering_release_if_empty(Relation rel, BlockNumber logical, Buffer buffer) {
  bool released = false;
  MapLock lock;

  Assert(has_vacuum_lock(rel));
  table_lock(rel, TABLE_LOCK_NUMBERING, ExclusiveLock);
  if (map_lock(&lock, rel, logical, BufferGetBlockNumber(buffer), MAP_WRITE_COUNTS)) {
    bool locked = ConditionalLockBufferForCleanup(buffer);

    released = locked && !has_items(BufferGetPage(buffer));
    if (released) {
      PageInit(map_begin_record(&lock, buffer), BLCKSZ, 0);
      *lock.entries[MAP_FORWARD] = MAP_UNUSED;
      *lock.entries[MAP_REVERSE] = 0;
      counts_note_unused(lock.counts, logical);
    }
    map_unlock(&lock);
    if (locked) LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
  }
  table_unlock(rel, TABLE_LOCK_NUMBERING, ExclusiveLock);
  if (released) crash_point("page-released");
  return released;
}

static bool has_only_aborted_rows(Relation rel, Buffer buffer) {
  Page page = BufferGetPage(buffer);

  if (page_kind(page) != PAGE_HEAP) return false;
  for (OffsetNumber offset = PageGetMaxOffsetNumber(page); offset >= FirstOffsetNumber; offset--) {
    if (!ItemIdIsNormal(PageGetItemId(page, offset))) return false;

    HeapTupleData row = heap_page_tuple(rel, page, BufferGetBlockNumber(buffer), offset);
    HeapTupleSatisfiesVacuum(&row, FirstNormalTransactionId, buffer);
    if (!HeapTupleHeaderXminInvalid(row.t_data)) return false;
  }
  return true;
}

/* No index has an entry for a row that never had a logical TID. */
bool numbering_empty_if_aborted(Relation rel, BlockNumber physical) {
  Buffer buffer = ReadBuffer(rel, physical);
  bool emptied = false;

  table_lock(rel, TABLE_LOCK_NUMBERING, ExclusiveLock);
  if (!BlockNumberIsValid(map_logical_of(rel, physical)) &&
      ConditionalLockBufferForCleanup(buffer)) {
    emptied = has_only_aborted_rows(rel, buffer);
    if (emptied) {
      GenericXLogState* record = GenericXLogStart(rel);

      page_log_free(record, buffer);
      GenericXLogFinish(record);
    }
    LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
  }
  table_unlock(rel, TABLE_LOCK_NUMBERING, ExclusiveLock);
  ReleaseBuffer(buffer);
  return emptied;
}

static void lower_logical_end(Relation rel) {
  MapReader reader;

  table_lock(rel, TABLE_LOCK_NUMBERING, ExclusiveLock);
  TableCounts counts = meta_counts(rel);
  BlockNumber end = counts.logical_end;

  map_reader_start(&reader, rel, MAP_FORWARD);
  while (end > counts.lowest_unused && map_reader_get(&reader, end - 1) == MAP_UNUSED) end--;
  meta_set_logical_end(rel, end);
  table_unlock(rel, TABLE_LOCK_NUMBERING, ExclusiveLock);
}

void numbering_trim(Relation rel, FreePages* free_pages) {
  List* nodes = map_node_list(rel);
  ListCell* cell;

  lower_logical_end(rel);
  foreach (cell, nodes) {
    CHECK_FOR_INTERRUPTS();
    table_lock(rel, TABLE_LOCK_NUMBERING, ExclusiveLock);
    map_node_drop_if_empty(rel, ((PlacedNode*)lfirst(cell))->node, free_pages);
    table_unlock(rel, TABLE_LOCK_NUMBERING, ExclusiveLock);
  }
  list_free_deep(nodes);
}
