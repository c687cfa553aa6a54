#include "postgres.h"

#include "miscadmin.h"

#include "pg/compat/page_stream.h"
#include "pg/core_call.h"
#include "pg/settings.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/block.h"
#include "pg/storage/damage.h"

/* Setting up a stream takes about as long as finding so many pages in the buffers. */
enum { MIN_STREAMED_PAGES = 4 };

/* The last block's memory. Freeing and allocating it in turn has the kernel zero it each time. */
static CachedBlock* spare = NULL;

Size block_spare_memory(void) { return spare != NULL ? spare->capacity : 0; }

void block_discard_spare(void) {
  if (spare != NULL) pfree(spare);
  spare = NULL;
}

static CachedBlock* take_memory(MemoryContext context, Size size) {
  CachedBlock* block = spare;

  if (spare != NULL && size <= spare->capacity && spare->capacity <= size + size / 2) {
    spare = NULL;
    return block;
  }
  /* Where blocks take turns in the same memory, the next may be a little larger. */
  if (spare != NULL) size += size / 8;
  block_discard_spare();
  block = MemoryContextAlloc(context, size);
  block->capacity = size;
  return block;
}

CachedBlock* block_create(MemoryContext context, Buffer head) {
  Page page = BufferGetPage(head);
  Size bodies = block_head_of(page)->body_count;
  Size image_size = (bodies + 1) * PAGE_PAYLOAD_SIZE + AVQ_READ_SLACK;
  CachedBlock* block = take_memory(context, MAXALIGN(sizeof(CachedBlock)) + image_size + bodies);
  char* image = (char*)block + MAXALIGN(sizeof(CachedBlock));

  *block = (CachedBlock){.id = page_stamp(page)->owner,
                         .capacity = block->capacity,
                         .head_page = BufferGetBlockNumber(head),
                         .head = (BlockHead*)image,
                         .loaded_bodies = (bool*)(image + image_size)};
  Assert(buffer_is_locked(head) && page_kind(page) == PAGE_BLOCK_HEAD);
  memcpy(image, page_payload(page), PAGE_PAYLOAD_SIZE);
  memset(block->loaded_bodies, 0, bodies);
  return block;
}

void block_destroy(CachedBlock* block) {
  if (block->coded != NULL) avq_block_close(block->coded);
  block_discard_spare();
  spare = block;
}

/* Parts of the image that were never loaded count too: the allocator reuses memory it has had. */
Size block_memory(const CachedBlock* block) {
  return block->capacity + (block->coded != NULL ? avq_block_memory(block->coded) : 0);
}

static bool fail(CachedBlock* block, const char* reason) {
  block->failure = reason;
  return false;
}

static bool accept_status(CachedBlock* block, AvqStatus status) {
  if (status == AVQ_CORRUPT) return fail(block, avq_error_message());
  core_check(status);
  return true;
}

/* Releases the buffer. */
static bool take_body(const CachedBlock* block, uint32 body, Buffer buffer, void* payload) {
  if (!BufferIsValid(buffer)) return false;

  Page page = BufferGetPage(buffer);

  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  /* Who wants no copy is checking the page, and takes nothing on trust. */
  bool found = page_is_body(page, block->id, body) &&
               (payload != NULL ? block_page_is_intact(buffer) : page_is_intact(page));
  if (found && payload != NULL) memcpy(payload, page_payload(page), PAGE_PAYLOAD_SIZE);
  UnlockReleaseBuffer(buffer);
  return found;
}

bool block_read_body(Relation rel, const CachedBlock* block, uint32 body,
                     BufferAccessStrategy strategy, void* payload) {
  Assert(body < block->head->body_count);
  return take_body(block, body, damage_tolerant_read(rel, block->head->bodies[body], strategy),
                   payload);
}

/* The bodies that a load still lacks, in ascending order. */
typedef struct WantedBodies {
  int count;
  uint16 bodies[MAX_BLOCK_BODIES];
  BlockNumber pages[MAX_BLOCK_BODIES];
} WantedBodies;

static bool mark_image_range(CachedBlock* block, Size offset, Size size, bool* marked) {
  if (size == 0) return true;
  if (offset + size > block_image_size(block->head)) return fail(block, "it ends too soon");

  Size last = (offset + size - 1) / PAGE_PAYLOAD_SIZE;
  for (Size body = Max(offset / PAGE_PAYLOAD_SIZE, 1) - 1; body < last; body++) marked[body] = true;
  return true;
}

static bool load_bodies(Relation rel, CachedBlock* block, const WantedBodies* wanted,
                        BufferAccessStrategy strategy) {
  /* A stream would raise the error about a page that is to be skipped. */
  bool streams = wanted->count >= MIN_STREAMED_PAGES && !settings.skip_damaged_blocks;
  bool found = true;
  PageStream stream;

  if (streams) page_stream_begin(&stream, rel, strategy, wanted->pages, wanted->count);
  for (int i = 0; found && i < wanted->count; i++) {
    uint32 body = wanted->bodies[i];

    CHECK_FOR_INTERRUPTS();
    found = take_body(
        block, body,
        streams ? page_stream_next(&stream) : damage_tolerant_read(rel, wanted->pages[i], strategy),
        (char*)block->head + (body + 1) * PAGE_PAYLOAD_SIZE);
    block->loaded_bodies[body] = found;
    block->loaded_count += found;
  }
  if (streams) page_stream_end(&stream);
  return found || fail(block, "one of its pages fails its checksum");
}

/* The spans count from `start` in the image, and may come in any order. */
static bool load_image_spans(Relation rel, CachedBlock* block, Size start, const AvqSpan* spans,
                             uint32 span_count, BufferAccessStrategy strategy) {
  uint32 body_count = block->head->body_count;
  bool marked[MAX_BLOCK_BODIES];
  WantedBodies wanted;

  memset(marked, false, body_count);
  for (uint32 i = 0; i < span_count; i++)
    if (!mark_image_range(block, start + spans[i].offset, spans[i].size, marked)) return false;

  wanted.count = 0;
  for (uint32 body = 0; body < body_count; body++) {
    if (!marked[body] || block->loaded_bodies[body]) continue;
    wanted.bodies[wanted.count] = (uint16)body;
    wanted.pages[wanted.count++] = block->head->bodies[body];
  }
  return load_bodies(rel, block, &wanted, strategy);
}

bool block_load_directory(Relation rel, CachedBlock* block) {
  if (block->coded != NULL) return true;

  const BlockHead* head = block->head;
  Size start = block_coded_offset(head);
  if (!load_image_spans(rel, block, 0, &(AvqSpan){.size = start + head->directory_size}, 1, NULL) ||
      !accept_status(block, avq_block_open((const uint8*)head + start, head->coded_size,
                                           head->directory_size, &block->coded)))
    return false;
  block->opened_memory = block_memory(block);
  for (uint32 column = 0; column < avq_block_column_count(block->coded); column++)
    block->rows_memory += avq_block_reading_memory(block->coded, column);
  return true;
}

bool block_has_columns(CachedBlock* block, TupleDesc desc) {
  if (block->columns_checked) return true;

  AvqColumnType* columns = core_column_layouts(desc, desc->natts);
  block->columns_checked = avq_block_matches(block->coded, columns, desc->natts);
  pfree(columns);
  return block->columns_checked || fail(block, "its columns are not the table's");
}

void block_require_columns(CachedBlock* block, TupleDesc desc) {
  if (block_has_columns(block, desc)) return;
  ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
          errmsg("block %u of file %u cannot be read: %s", block->head_page, block->file,
                 block->failure));
}

bool block_load_spans(Relation rel, CachedBlock* block, const AvqSpan* spans, uint32 span_count,
                      BufferAccessStrategy strategy) {
  return load_image_spans(rel, block, block_coded_offset(block->head), spans, span_count, strategy);
}

bool block_load_rows(Relation rel, CachedBlock* block, uint32 first_row, uint32 row_count) {
  if (block->loaded_count == block->head->body_count) return true;

  for (uint32 vector = first_row / AVQ_VECTOR_ROWS;
       vector * AVQ_VECTOR_ROWS < first_row + row_count; vector++) {
    uint32 start = vector * AVQ_VECTOR_ROWS;
    uint32 count = Min(AVQ_VECTOR_ROWS, avq_block_row_count(block->coded) - start);
    const AvqSpan* spans;
    uint32 span_count;

    if (block->loaded_vectors[vector]) continue;
    if (!accept_status(block,
                       avq_block_row_spans(block->coded, start, count, &spans, &span_count)) ||
        !block_load_spans(rel, block, spans, span_count, NULL))
      return false;
    block->loaded_vectors[vector] = true;
  }
  return true;
}

bool block_load_all(Relation rel, CachedBlock* block, BufferAccessStrategy strategy) {
  AvqSpan everything = {.size = block->head->coded_size};

  if (block->loaded_count == block->head->body_count) return true;
  return block_load_spans(rel, block, &everything, 1, strategy);
}

bool block_page_layout(CachedBlock* block, BlockNumber logical, AvqPageLayout* layout) {
  uint32 page = 0;

  Assert(block->coded != NULL);
  if (!page_runs_find(block_runs(block), block->head->run_count,
                      logical - block->head->first_logical, &page) ||
      page >= avq_block_page_count(block->coded))
    return fail(block, "it lacks a page that the map gives it");
  if (!accept_status(block, avq_block_page(block->coded, page, layout))) return false;
  return layout->item_count <= MaxHeapTuplesPerPage || fail(block, "a page has too many rows");
}

uint32 layout_row_at(const AvqPageLayout* layout, OffsetNumber offset) {
  uint32 row = layout->first_row;

  Assert(layout_item(layout, offset) == AVQ_ITEM_ROW);
  if (layout->items == NULL) return row + offset - FirstOffsetNumber;
  for (int i = 0; i < offset - FirstOffsetNumber; i++) row += layout->items[i] == AVQ_ITEM_ROW;
  return row;
}

OffsetNumber layout_follow_root(const AvqPageLayout* layout, OffsetNumber root) {
  uint16 item = layout_item(layout, root);

  if (item != AVQ_ITEM_ROW)
    return layout_item(layout, item) == AVQ_ITEM_ROW ? item : InvalidOffsetNumber;

  /* A row that a redirect leads to is heap-only: an entry that names it directly is out of date. */
  for (int i = 0; layout->items != NULL && i < layout->item_count; i++)
    if (layout->items[i] == root) return InvalidOffsetNumber;
  return root;
}
