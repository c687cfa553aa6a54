#include "postgres.h"

#include "pg/settings.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/damage.h"
#include "pg/storage/packed_page.h"

#define DAMAGED_HEAD "its first page fails its checksum"

static OpenResult skip_damaged(const PackedPage* packed, Relation rel, BlockNumber head,
                               const char* reason) {
  damage_in_block(rel, head, reason, !packed->must_succeed);
  return OPEN_SKIPPED;
}

/* A block's pages are freed only once the map has left it, so failing twice means damage. */
OpenResult packed_page_failed_with(PackedPage* packed, Relation rel, const char* failure) {
  if (packed->has_failed && packed->failed_id == packed->name.id)
    return skip_damaged(packed, rel, packed->name.head, failure);
  packed->has_failed = true;
  packed->failed_id = packed->name.id;
  return OPEN_RETRY;
}

OpenResult packed_page_failed(PackedPage* packed, Relation rel) {
  return packed_page_failed_with(packed, rel, packed->block->failure);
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
  return packed->block == NULL || load_part(packed, rel, part) ? OPEN_DONE
                                                               : packed_page_failed(packed, rel);
}

/* The page's number among the block's. */
static bool find_page(BlockVisit* visit, BlockNumber logical, uint32* page) {
  PageRun runs[64];
  uint32 wanted = logical - visit->fields.first_logical;

  *page = 0;
  for (uint32 done = 0; done < visit->fields.run_count; done += lengthof(runs)) {
    uint32 count = Min(visit->fields.run_count - done, lengthof(runs));

    if (!block_visit_copy(visit, block_runs_offset(&visit->fields) + done * sizeof(PageRun),
                          count * sizeof(PageRun), runs))
      return false;
    if (page_runs_find(runs, count, wanted, page)) return true;
  }
  visit->failure = "it lacks a page that the map gives it";
  return false;
}

/* Returns false, having done nothing, if the block is of another format. */
static bool open_in_buffers(PackedPage* packed, Relation rel, const LogicalPage* page,
                            OpenResult* result) {
  uint8 format = AVQ_FETCHABLE_FORMAT;
  BlockVisit visit;
  uint32 index;
  bool opened = block_visit_begin(&visit, rel, packed->name, page->buffer) &&
                block_visit_copy(&visit, visit.pages.start, 1, &format) &&
                format == AVQ_FETCHABLE_FORMAT && find_page(&visit, page->number, &index) &&
                block_visit_accepts(
                    &visit, avq_fetch_page(block_fetcher(), &visit.pages, index, packed->items,
                                           lengthof(packed->items), &packed->layout));

  block_visit_end(&visit);
  if (format != AVQ_FETCHABLE_FORMAT) return false;
  *result = opened ? OPEN_DONE : packed_page_failed_with(packed, rel, visit.failure);
  return true;
}

/* Gives up the lock. */
static OpenResult open_in_cache(PackedPage* packed, Relation rel, const LogicalPage* page,
                                BlockPart part) {
  packed->block = block_cache_get(rel, page->buffer);
  LockBuffer(page->buffer, BUFFER_LOCK_UNLOCK);
  if (packed->block == NULL || packed->block->id != packed->name.id)
    return packed_page_failed_with(packed, rel, DAMAGED_HEAD);
  if (block_load_directory(rel, packed->block) &&
      block_page_layout(packed->block, page->number, &packed->layout))
    return packed_page_load(packed, rel, part);
  return packed_page_failed(packed, rel);
}

OpenResult packed_page_open(PackedPage* packed, Relation rel, const LogicalPage* page,
                            BlockPart part) {
  OpenResult result;

  Assert(page->state == PAGE_DAMAGED ||
         (page->state == PAGE_PACKED && buffer_is_locked(page->buffer)));
  if (page->state == PAGE_DAMAGED)
    return skip_damaged(packed, rel, page->physical, "its page is not what the map says it is");
  if (!block_head_in_buffer_is_sound(page->buffer)) {
    LockBuffer(page->buffer, BUFFER_LOCK_UNLOCK);
    return skip_damaged(packed, rel, page->physical, DAMAGED_HEAD);
  }

  const BlockHead* head = block_head_of(BufferGetPage(page->buffer));
  packed->name = (BlockName){page->physical, page_stamp(BufferGetPage(page->buffer))->owner};
  packed->logical_count = head->logical_count;
  packed->row_count = head->row_count;
  packed->origin = head->origin;
  packed->block = NULL;
  /* Damage can be skipped only if it shows before any row is given out. */
  if (packed->in_buffers && !settings.skip_damaged_blocks) {
    LockBuffer(page->buffer, BUFFER_LOCK_UNLOCK);
    if (open_in_buffers(packed, rel, page, &result)) return result;
    LockBuffer(page->buffer, BUFFER_LOCK_SHARE);
  }
  return open_in_cache(packed, rel, page, part);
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
