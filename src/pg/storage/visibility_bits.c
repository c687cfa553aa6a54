#include "postgres.h"

#include "access/visibilitymap.h"
#include "access/xlog.h"
#include "commands/vacuum.h"

#include "pg/compat/file_growth.h"
#include "pg/compat/server.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/visibility_bits.h"

#define PAGES_PER_BYTE (BITS_PER_BYTE / BITS_PER_HEAPBLOCK)
#define PAGES_PER_BITS_PAGE ((BLCKSZ - MAXALIGN(SizeOfPageHeaderData)) * PAGES_PER_BYTE)

static uint8* byte_for(Page page, BlockNumber logical) {
  return (uint8*)PageGetContents(page) + logical % PAGES_PER_BITS_PAGE / PAGES_PER_BYTE;
}

static uint8 mask_for(BlockNumber logical, uint8 bits) {
  return bits << (logical % PAGES_PER_BYTE * BITS_PER_HEAPBLOCK);
}

static uint8 bits_of(Buffer buffer, BlockNumber logical) {
  return *byte_for(BufferGetPage(buffer), logical) & mask_for(logical, VISIBILITYMAP_VALID_BITS);
}

/* Generic WAL zeroes a page's hole, where the server keeps the bits, so we close the hole. */
static Page lock_and_register(GenericXLogState* record, Buffer buffer) {
  LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);

  PageHeader header = (PageHeader)BufferGetPage(buffer);
  bool never_logged = header->pd_lower != header->pd_upper;
  /* A standby that replays a change to a page cut off since would panic, unless it has an image. */
  bool whole = never_logged || !fullPageWrites;
  Page image = GenericXLogRegisterBuffer(record, buffer, whole ? GENERIC_XLOG_FULL_IMAGE : 0);

  ((PageHeader)image)->pd_lower = header->pd_upper;
  return image;
}

bool visibility_bits_clear(GenericXLogState* record, Buffer pinned, BlockNumber logical) {
  Assert(visibilitymap_pin_ok(logical, pinned));
  LockBuffer(pinned, BUFFER_LOCK_SHARE);
  bool set = bits_of(pinned, logical) != 0;
  LockBuffer(pinned, BUFFER_LOCK_UNLOCK);

  if (set)
    *byte_for(lock_and_register(record, pinned), logical) &=
        ~mask_for(logical, VISIBILITYMAP_VALID_BITS);
  return set;
}

void visibility_bits_prepare_truncation(Relation rel, BlockNumber end) {
  Buffer bits = InvalidBuffer;

  Assert(no_page_is_locked());
  (void)visibilitymap_get_status(rel, end, &bits);
  if (!BufferIsValid(bits)) return;

  GenericXLogState* record = GenericXLogStart(rel);
  Page image = lock_and_register(record, bits);
  uint8* first = byte_for(image, end);

  *first &= mask_for(end, 1) - 1;
  memset(first + 1, 0, (uint8*)image + BLCKSZ - (first + 1));
  GenericXLogFinish(record);
  UnlockReleaseBuffer(bits);
}

/* Handles the pages that share `first`'s map leaf and page of bits; returns the next. */
static BlockNumber set_some(Relation rel, BlockNumber first, Buffer* bits,
                            bool (*is_frozen)(BlockNumber, void*), void* context) {
  GenericXLogState* record = NULL;
  Page image = NULL;
  MapLock lock;

  visibilitymap_pin(rel, first, bits);
  if (!map_lock(&lock, rel, first, InvalidBlockNumber, MAP_READ)) return first + 1;

  uint32 count =
      Min(lock.following[MAP_FORWARD], PAGES_PER_BITS_PAGE - first % PAGES_PER_BITS_PAGE);
  for (uint32 i = 0; i < count; i++) {
    MapEntry entry = lock.entries[MAP_FORWARD][i];
    uint8 wanted = mask_for(first + i, VISIBILITYMAP_ALL_VISIBLE);

    if (!entry_is_packed(entry) || bits_of(*bits, first + i) == wanted ||
        !is_frozen(entry_page(entry), context))
      continue;
    if (record == NULL) {
      record = GenericXLogStart(rel);
      image = lock_and_register(record, *bits);
    }
    *byte_for(image, first + i) &= ~mask_for(first + i, VISIBILITYMAP_VALID_BITS);
    *byte_for(image, first + i) |= wanted;
  }
  if (record != NULL) {
    GenericXLogFinish(record);
    LockBuffer(*bits, BUFFER_LOCK_UNLOCK);
  }
  map_unlock(&lock);
  return first + count;
}

void visibility_bits_set(Relation rel, bool (*is_frozen)(BlockNumber head, void* context),
                         void* context) {
  BlockNumber end = meta_counts(rel).logical_end;
  Buffer bits = InvalidBuffer;
  MapReader reader;

  Assert(has_vacuum_lock(rel));
  map_reader_start(&reader, rel, MAP_FORWARD);
  for (BlockNumber page = 0; page < end;) {
    if (entry_is_packed(map_reader_get(&reader, page))) {
      if (!file_try_cover_visibility(rel, page / PAGES_PER_BITS_PAGE)) break;
      maintenance_pause();
      page = set_some(rel, page, &bits, is_frozen, context);
    } else {
      page++;
    }
  }
  if (BufferIsValid(bits)) ReleaseBuffer(bits);
}
