#include "postgres.h"

#include "commands/vacuum.h"

#include "pg/compat/server.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/block_write.h"
#include "pg/storage/crash_point.h"
#include "pg/storage/numbering.h"
#include "pg/storage/table_lock.h"

static BlockHead* build_image(const BlockHead* fields, const PageRun* runs, const uint8* coded) {
  BlockHead sized = *fields;

  sized.body_count = 0;
  while (block_image_size(&sized) > (sized.body_count + 1) * PAGE_PAYLOAD_SIZE) sized.body_count++;
  if (sized.body_count > MAX_BLOCK_BODIES)
    elog(ERROR, "a block of %u bytes has more pages than its head can list", sized.coded_size);

  char* image = palloc0((sized.body_count + 1) * PAGE_PAYLOAD_SIZE);
  memcpy(image, &sized, sizeof(sized));
  memcpy(image + block_runs_offset(&sized), runs, sized.run_count * sizeof(PageRun));
  memcpy(image + block_coded_offset(&sized), coded, sized.coded_size);
  return (BlockHead*)image;
}

static BlockHead* image_of_batch(const RowBatch* batch, const AvqEncoded* encoded,
                                 const BlockOrigin* origin, const PageRun* runs, uint32 run_count) {
  BlockHead fields = {.origin = *origin,
                      .logical_count = encoded->page_count,
                      .run_count = run_count,
                      .row_count = batch->count,
                      .column_count = batch->column_count,
                      .coded_size = encoded->size,
                      .directory_size = encoded->directory_size};

  return build_image(&fields, runs, encoded->bytes);
}

static void format_page(Page page, PageKind kind, uint64 id, uint16 position, const void* payload) {
  page_init(page, kind, id, position);
  memcpy(page_payload(page), payload, PAGE_PAYLOAD_SIZE);
  page_seal(page);
}

void block_format_head(Page page, const NewBlock* block) {
  Assert(block->written_bodies == block->image->body_count);
  format_page(page, PAGE_BLOCK_HEAD, block->id, block->plain_pages, block->image);
}

static Buffer take_free_page(Relation rel, FreePages* free_pages) {
  for (;;) {
    Buffer buffer = free_pages_pin(rel, free_pages);

    if (!BufferIsValid(buffer) || free_pages_seize(buffer)) return buffer;
    ReleaseBuffer(buffer);
  }
}

static BlockNumber write_page(Relation rel, PageKind kind, uint64 id, uint16 position,
                              const void* payload, FreePages* free_pages) {
  Buffer buffer = take_free_page(rel, free_pages);

  if (!BufferIsValid(buffer)) return InvalidBlockNumber;

  BlockNumber physical = BufferGetBlockNumber(buffer);
  GenericXLogState* record = GenericXLogStart(rel);

  format_page(GenericXLogRegisterBuffer(record, buffer, GENERIC_XLOG_FULL_IMAGE), kind, id,
              position, payload);
  GenericXLogFinish(record);
  UnlockReleaseBuffer(buffer);
  crash_point(kind == PAGE_BLOCK_HEAD ? "block-head-written" : "block-body-written");
  return physical;
}

bool block_write_bodies(Relation rel, NewBlock* block, FreePages* free_pages) {
  /* Otherwise a survey would take the pages for strays. */
  Assert(has_vacuum_lock(rel) || table_lock_is_held(rel, TABLE_LOCK_LOADING, ShareLock));
  block->id = meta_take_block_id(rel);
  crash_point("block-id-taken");
  for (uint32 body = 0; body < block->image->body_count; body++) {
    const char* payload = (const char*)block->image + (body + 1) * PAGE_PAYLOAD_SIZE;

    maintenance_pause();
    block->image->bodies[body] =
        write_page(rel, PAGE_BLOCK_BODY, block->id, body, payload, free_pages);
    if (!BlockNumberIsValid(block->image->bodies[body])) return false;
    block->written_bodies++;
  }
  return true;
}

void block_abandon(Relation rel, const NewBlock* block, FreePages* free_pages) {
  for (uint32 body = 0; body < block->written_bodies; body++)
    block_free_page(rel, block->image->bodies[body], block->id, free_pages);
}

BlockNumber block_write(Relation rel, NewBlock* block, FreePages* free_pages) {
  BlockNumber head = InvalidBlockNumber;

  if (block_write_bodies(rel, block, free_pages))
    head =
        write_page(rel, PAGE_BLOCK_HEAD, block->id, block->plain_pages, block->image, free_pages);
  if (!BlockNumberIsValid(head)) block_abandon(rel, block, free_pages);
  return head;
}

void block_append(Relation rel, RowBatch* batch, const BlockOrigin* origin, bool may_reorder) {
  AvqEncoded encoded = row_batch_encode(batch, rel, may_reorder);
  PageRun run = {.count = encoded.page_count};
  BlockHead* image = image_of_batch(batch, &encoded, origin, &run, 1);
  NewBlock block = {.image = image, .plain_pages = batch->bytes / BLCKSZ};

  meta_ensure(rel);
  table_lock(rel, TABLE_LOCK_LOADING, ShareLock);
  block_write_bodies(rel, &block, NULL);

  table_lock(rel, TABLE_LOCK_NUMBERING, ExclusiveLock);
  image->first_logical = numbering_find_run(rel, run.count);
  BlockNumber head = write_page(rel, PAGE_BLOCK_HEAD, block.id, block.plain_pages, image, NULL);
  if (map_replace_run(rel, image->first_logical, run.count, MAP_UNUSED, entry_for_block(head)) !=
      run.count)
    elog(ERROR, "logical pages from %u on were already in use", image->first_logical);
  table_unlock(rel, TABLE_LOCK_NUMBERING, ExclusiveLock);

  table_unlock(rel, TABLE_LOCK_LOADING, ShareLock);
  pfree(image);
}

NewBlock block_code_pages(Relation rel, RowBatch* batch) {
  AvqEncoded encoded = row_batch_encode(batch, rel, false);
  const BlockNumber* pages = batch->logical_pages;
  PageRun* runs = palloc(batch->page_count * sizeof(PageRun));
  uint32 run_count = 0;
  BlockOrigin origin = origin_frozen();

  for (uint32 i = 0; i < batch->page_count; i++) {
    if (i == 0 || pages[i] != pages[i - 1] + 1)
      runs[run_count++] = (PageRun){pages[i] - pages[0], 0};
    runs[run_count - 1].count++;
  }

  BlockHead* image = image_of_batch(batch, &encoded, &origin, runs, run_count);
  image->first_logical = pages[0];
  pfree(runs);
  return (NewBlock){.image = image, .plain_pages = batch->bytes / BLCKSZ};
}

NewBlock block_copy(const CachedBlock* loaded, uint16 plain_pages) {
  const uint8* coded = (const uint8*)loaded->head + block_coded_offset(loaded->head);
  BlockHead* image = build_image(loaded->head, block_runs(loaded), coded);

  image->origin = origin_frozen();
  return (NewBlock){.image = image, .plain_pages = plain_pages};
}

void block_free_page(Relation rel, BlockNumber physical, uint64 id, FreePages* free_pages) {
  Buffer buffer = ReadBuffer(rel, physical);
  Page page = BufferGetPage(buffer);

  Assert(has_vacuum_lock(rel) && no_page_is_locked());
  /* Whoever pinned a head while the map named it relies on it staying. */
  LockBufferForCleanup(buffer);
  bool ours = (page_kind(page) == PAGE_BLOCK_HEAD || page_kind(page) == PAGE_BLOCK_BODY) &&
              page_stamp(page)->owner == id;
  if (ours) {
    GenericXLogState* record = GenericXLogStart(rel);

    page_log_free(record, buffer);
    GenericXLogFinish(record);
  }
  UnlockReleaseBuffer(buffer);
  if (ours) free_pages_add(rel, free_pages, physical);
  crash_point("block-page-freed");
}

void block_free(Relation rel, BlockNumber head, FreePages* free_pages) {
  Buffer buffer = ReadBuffer(rel, head);
  PGAlignedBlock copy;

  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  memcpy(copy.data, BufferGetPage(buffer), BLCKSZ);
  UnlockReleaseBuffer(buffer);
  if (!block_head_is_sound(copy.data)) return;

  const BlockHead* fields = block_head_of(copy.data);
  uint64 id = page_stamp(copy.data)->owner;

  block_free_page(rel, head, id, free_pages);
  for (uint32 body = 0; body < fields->body_count; body++) {
    maintenance_pause();
    block_free_page(rel, fields->bodies[body], id, free_pages);
  }
}
