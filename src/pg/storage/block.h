/*
 * A connection's copy of a block, whose pages are read as they are needed. No buffer stays pinned,
 * so the block may be replaced meanwhile: loading then fails, and the reader starts again from the
 * map. Bytes that were loaded stay right, because a block's id is never given to other contents.
 */
#ifndef AVQ_BLOCK_H
#define AVQ_BLOCK_H

#include "lib/ilist.h"

#include "core/avq_core.h"
#include "core/avq_fetch.h"
#include "pg/storage/block_head.h"

typedef struct CachedBlock {
  uint64 id;
  BlockNumber head_page;
  BlockHead* head; /* the start of the image; its origin may be out of date */
  AvqBlock* coded; /* NULL until the directory is loaded */
  const char* failure;

  Size capacity; /* of the allocation, which this struct starts */
  /* Set with the directory: the block's memory at that time, and what a reader of whole rows adds.
   */
  Size opened_memory;
  Size rows_memory;
  bool* loaded_bodies;
  uint32 loaded_count;
  bool loaded_vectors[AVQ_MAX_BLOCK_ROWS / AVQ_VECTOR_ROWS];
  bool columns_checked;

  /* The cache's. */
  Oid file;
  int holds;
  bool serves_fetches; /* set by those who look up single rows */
  bool spent;          /* to be dropped once nobody holds it */
  Size charged;
  dlist_node recency;
} CachedBlock;

/* Copies a sound head page into `context`, which must be the same each time, and never be reset. */
CachedBlock* block_create(MemoryContext context, Buffer head);
void block_destroy(CachedBlock* block);
Size block_memory(const CachedBlock* block);
/* The image of the block that was destroyed last is kept for the next one. */
Size block_spare_memory(void);
void block_discard_spare(void);

/* These return false, and set block->failure, if the block has gone or is damaged. */
bool block_load_directory(Relation rel, CachedBlock* block);
bool block_load_spans(Relation rel, CachedBlock* block, const AvqSpan* spans, uint32 span_count,
                      BufferAccessStrategy strategy);
bool block_load_rows(Relation rel, CachedBlock* block, uint32 first_row, uint32 row_count);
bool block_load_all(Relation rel, CachedBlock* block, BufferAccessStrategy strategy);
/* These need the directory. */
bool block_page_layout(CachedBlock* block, BlockNumber logical, AvqPageLayout* layout);
/*
 * Call before decoding, with the descriptor that the values are for. That is not always the
 * table's: while ALTER TABLE rewrites it, the table has its new types already.
 */
bool block_has_columns(CachedBlock* block, TupleDesc desc);
void block_require_columns(CachedBlock* block, TupleDesc desc);

/* Whether that body is still in its place, intact. Copies it to `payload`, if given. */
bool block_read_body(Relation rel, const CachedBlock* block, uint32 body,
                     BufferAccessStrategy strategy, void* payload);

static inline const PageRun* block_runs(const CachedBlock* block) {
  return (const PageRun*)((const char*)block->head + block_runs_offset(block->head));
}

/* It needs the directory. */
static inline bool block_is_fetchable(const CachedBlock* block) {
  return ((const uint8*)block->head)[block_coded_offset(block->head)] == AVQ_FETCHABLE_FORMAT;
}

/* Whether the page lies between the block's first and last. */
static inline bool block_surrounds(const CachedBlock* block, BlockNumber logical) {
  const BlockHead* head = block->head;

  if (head->run_count == 0) return false;

  const PageRun* last = &block_runs(block)[head->run_count - 1];
  return logical - head->first_logical < last->start + last->count;
}

/* An item of a packed page, as AvqPageItems describes them. */
static inline uint16 layout_item(const AvqPageLayout* layout, OffsetNumber offset) {
  if (offset < FirstOffsetNumber || offset > layout->item_count) return AVQ_ITEM_UNUSED;
  return layout->items == NULL ? AVQ_ITEM_ROW : layout->items[offset - 1];
}

/* The number within the block of the row at an item that holds one. */
uint32 layout_row_at(const AvqPageLayout* layout, OffsetNumber offset);
/* The row that an index entry for this item leads to, or InvalidOffsetNumber. */
OffsetNumber layout_follow_root(const AvqPageLayout* layout, OffsetNumber root);

#endif
