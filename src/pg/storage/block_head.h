/*
 * How a block lies on pages. Its image is the payloads of its head page and its body pages, joined:
 *
 *     BlockHead | the bodies' page numbers | PageRun... | padding to 8 | the core's coded block
 *
 * The head is written last, and nothing but the origin changes afterwards.
 */
#ifndef AVQ_BLOCK_HEAD_H
#define AVQ_BLOCK_HEAD_H

#include "access/htup_details.h"

#include "pg/storage/logical_page.h"

/*
 * A tuple header that stands for all of a block's rows, so that the server's own visibility rules
 * apply: that of the inserting command after a bulk load, and frozen once visible to all.
 */
typedef union BlockOrigin {
  HeapTupleHeaderData header;
  char bytes[MAXALIGN(SizeofHeapTupleHeader)];
} BlockOrigin;

/* Logical pages that follow each other, counted from BlockHead.first_logical. */
typedef struct PageRun {
  uint32 start;
  uint32 count;
} PageRun;

/* Adds to *pages_before the pages that the runs have before the wanted one, or all if they lack it.
 */
static inline bool page_runs_find(const PageRun* runs, uint32 count, uint32 wanted,
                                  uint32* pages_before) {
  for (const PageRun* run = runs; run < runs + count; run++) {
    bool has_it = wanted - run->start < run->count;

    *pages_before += has_it ? wanted - run->start : run->count;
    if (has_it) return true;
  }
  return false;
}

typedef struct BlockHead {
  BlockOrigin origin;
  BlockNumber first_logical;
  uint32 logical_count;
  uint32 run_count;
  uint32 row_count;
  uint32 column_count;
  uint32 coded_size;
  uint32 directory_size;
  uint32 body_count;
  BlockNumber bodies[FLEXIBLE_ARRAY_MEMBER];
} BlockHead;

#define MAX_BLOCK_BODIES ((PAGE_PAYLOAD_SIZE - sizeof(BlockHead)) / sizeof(BlockNumber))

/* Whether the page is that body of that block. */
static inline bool page_is_body(Page page, uint64 block_id, uint32 body) {
  return page_kind(page) == PAGE_BLOCK_BODY && page_stamp(page)->owner == block_id &&
         page_stamp(page)->position == body;
}

static inline BlockHead* block_head_of(Page page) { return page_payload(page); }

static inline Size block_runs_offset(const BlockHead* head) {
  return sizeof(BlockHead) + head->body_count * sizeof(BlockNumber);
}

static inline Size block_coded_offset(const BlockHead* head) {
  return MAXALIGN(block_runs_offset(head) + head->run_count * sizeof(PageRun));
}

static inline Size block_image_size(const BlockHead* head) {
  return block_coded_offset(head) + head->coded_size;
}

/* Whether a head page is as it was written, so that its sizes can be trusted. */
bool block_head_is_sound(Page page);
/* For a locked buffer. It trusts an earlier look, as block_page_is_intact does. */
bool block_head_in_buffer_is_sound(Buffer head);

BlockOrigin origin_of_command(TransactionId xid, CommandId command);
BlockOrigin origin_frozen(void);

static inline bool origin_is_frozen(const BlockOrigin* origin) {
  return HeapTupleHeaderXminFrozen(&origin->header);
}

/* Gives a row the origin's visibility, in place of whatever its header said. */
void origin_stamp_row(const BlockOrigin* origin, HeapTupleHeader row);
/* The origin on a locked head page, to pass to a visibility function along with the buffer. */
HeapTupleData origin_tuple(Relation rel, Buffer head);

#endif
