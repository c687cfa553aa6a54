#include "postgres.h"

#include "access/htup_details.h"
#include "miscadmin.h"
#include "storage/freespace.h"
#include "storage/lmgr.h"

#include "pg/compat/file_growth.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/free_pages.h"
#include "pg/storage/map.h"
#include "pg/storage/page_set.h"

struct FreePages {
  PageSet pages;
  BlockNumber lowest; /* no member is lower */
};

FreePages* free_pages_create(void) {
  FreePages* set = palloc0(sizeof(FreePages));

  page_set_init(&set->pages);
  return set;
}

void free_pages_record_room(Relation rel, BlockNumber physical, Size room) {
  if (file_try_cover_free_space(rel, physical)) RecordPageWithFreeSpace(rel, physical, room);
}

static void record_as_free(Relation rel, BlockNumber physical) {
  free_pages_record_room(rel, physical, BLCKSZ - SizeOfPageHeaderData);
}

void free_pages_add(Relation rel, FreePages* set, BlockNumber physical) {
  Assert(physical != META_PAGE && physical < MAX_TABLE_PAGES);
  if (set == NULL) {
    record_as_free(rel, physical);
    FreeSpaceMapVacuumRange(rel, physical, physical + 1);
    return;
  }
  page_set_add(&set->pages, physical);
  set->lowest = Min(set->lowest, physical);
}

bool free_pages_contains(const FreePages* set, BlockNumber physical) {
  return page_set_contains(&set->pages, physical);
}

void free_pages_move(FreePages* set, BlockNumber from, FreePages* to) {
  for (BlockNumber page = page_set_next(&set->pages, from); BlockNumberIsValid(page);
       page = page_set_next(&set->pages, page + 1)) {
    page_set_remove(&set->pages, page);
    free_pages_add(NULL, to, page);
  }
}

uint32 free_pages_count_below(const FreePages* set, BlockNumber end, uint32 enough) {
  uint32 count = 0;

  for (BlockNumber page = page_set_next(&set->pages, set->lowest); page < end && count < enough;
       page = page_set_next(&set->pages, page + 1))
    count++;
  return count;
}

void free_pages_publish(Relation rel, const FreePages* set) {
  BlockNumber end = RelationGetNumberOfBlocks(rel);

  for (BlockNumber page = page_set_next(&set->pages, set->lowest); page < end;
       page = page_set_next(&set->pages, page + 1))
    record_as_free(rel, page);
  FreeSpaceMapVacuum(rel);
}

static BlockNumber take_candidate(Relation rel, FreePages* set) {
  BlockNumber physical;

  if (set == NULL) {
    physical = GetPageWithFreeSpace(rel, MaxHeapTupleSize);
    if (BlockNumberIsValid(physical)) RecordPageWithFreeSpace(rel, physical, 0);
  } else {
    physical = page_set_next(&set->pages, set->lowest);
    page_set_remove(&set->pages, physical);
    set->lowest = physical;
  }
  return physical;
}

static void check_file_limit(Relation rel, BlockNumber physical) {
  if (physical >= MAX_TABLE_PAGES) {
    ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
            errmsg("cannot extend table \"%s\" beyond %d pages", RelationGetRelationName(rel),
                   MAX_TABLE_PAGES));
  }
}

static Buffer extend_file(Relation rel) {
  bool shared = !RELATION_IS_LOCAL(rel);

  if (shared) LockRelationForExtension(rel, ExclusiveLock);
  Buffer buffer = ReadBufferExtended(rel, MAIN_FORKNUM, P_NEW, RBM_ZERO_AND_LOCK, NULL);
  LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
  if (shared) UnlockRelationForExtension(rel, ExclusiveLock);
  check_file_limit(rel, BufferGetBlockNumber(buffer));
  return buffer;
}

/* The free space map may name pages that blocks have since taken, and a failed thaw is costly. */
static bool looks_free(Relation rel, Buffer buffer) {
  BlockNumber physical = BufferGetBlockNumber(buffer);

  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  bool is_empty = physical != META_PAGE && page_is_empty_heap(BufferGetPage(buffer));
  LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
  return is_empty && !BlockNumberIsValid(map_logical_of(rel, physical));
}

Buffer free_pages_pin(Relation rel, FreePages* set) {
  Assert(no_page_is_locked());
  for (;;) {
    BlockNumber physical = take_candidate(rel, set);

    if (!BlockNumberIsValid(physical)) {
      if (set == NULL) return extend_file(rel);
      physical = file_try_add_page(rel);
      if (!BlockNumberIsValid(physical)) return InvalidBuffer;
      check_file_limit(rel, physical);
    }

    /* From here on it can gain a number only by gaining a row, which seizing would notice. */
    Buffer buffer = ReadBuffer(rel, physical);
    if (looks_free(rel, buffer)) return buffer;
    ReleaseBuffer(buffer);
    CHECK_FOR_INTERRUPTS();
  }
}

bool free_pages_seize(Buffer buffer) {
  Assert(BufferGetBlockNumber(buffer) != META_PAGE);
  /* A stale hint can name a map page that the caller has locked. Its second pin then says no. */
  if (!ConditionalLockBufferForCleanup(buffer)) return false;
  if (page_is_empty_heap(BufferGetPage(buffer))) return true;
  LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
  return false;
}
