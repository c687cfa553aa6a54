#include "postgres.h"

#include "pg/storage/assert_locks.h"
#include "pg/storage/damage.h"
#include "pg/storage/packed_page.h"

static OpenResult skip_damaged(const PackedPage* packed, Relation rel, BlockNumber head,
                               const char* reason) {
  damage_in_block(rel, head, reason, !packed->must_succeed);
  return OPEN_SKIPPED;
}

/* A block's pages are freed only once the map has left it, so failing twice means damage. */
OpenResult packed_page_failed(PackedPage* packed, Relation rel) {
  const CachedBlock* block = packed->block;

  if (packed->has_failed && packed->failed_id == block->id)
    return skip_damaged(packed, rel, block->head_page, block->failure);
  packed->has_failed = true;
  packed->failed_id = block->id;
  return OPEN_RETRY;
}

static bool load_part(PackedPage* packed, Relation rel, BlockPart part) {
  switch (part) {
    case LOAD_PAGE_ROWS:
      return block_load_rows(rel, packed->block, packed->layout.first_row,
                             packed->layout.row_count);
    case LOAD_WHOLE_BLOCK:
      return block_load_all(rel, packed->block, packed->strategy);
    default:
      return true;
  }
}

OpenResult packed_page_load(PackedPage* packed, Relation rel, BlockPart part) {
  return load_part(packed, rel, part) ? OPEN_DONE : packed_page_failed(packed, rel);
}

OpenResult packed_page_open(PackedPage* packed, Relation rel, const LogicalPage* page,
                            BlockPart part) {
  Assert(page->state == PAGE_DAMAGED ||
         (page->state == PAGE_PACKED && buffer_is_locked(page->buffer)));
  if (page->state == PAGE_DAMAGED)
    return skip_damaged(packed, rel, page->physical, "its page is not what the map says it is");

  packed->block = block_cache_get(rel, page->buffer);
  packed->origin = block_head_of(BufferGetPage(page->buffer))->origin;
  LockBuffer(page->buffer, BUFFER_LOCK_UNLOCK);
  if (packed->block == NULL)
    return skip_damaged(packed, rel, page->physical, "its first page fails its checksum");

  if (block_load_directory(rel, packed->block) &&
      block_page_layout(packed->block, page->number, &packed->layout))
    return packed_page_load(packed, rel, part);
  return packed_page_failed(packed, rel);
}

bool packed_page_read(PackedPage* packed, Relation rel, BlockNumber logical, BlockPart part) {
  OpenResult result = OPEN_RETRY;

  while (result == OPEN_RETRY) {
    LogicalPage page = logical_page_lock(rel, logical, NULL);

    if (page.state == PAGE_UNUSED || page.state == PAGE_LOOSE) {
      logical_page_unlock(&page);
      return false;
    }
    result = packed_page_open(packed, rel, &page, part);
    logical_page_unpin(&page);
  }
  return result == OPEN_DONE;
}
