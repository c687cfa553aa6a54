/* Copies of the rows that are to make up one block. */
#ifndef AVQ_ROW_BATCH_H
#define AVQ_ROW_BATCH_H

#include "access/htup_details.h"
#include "storage/bufpage.h"
#include "utils/rel.h"

#include "core/avq_core.h"

enum {
  /* Even uncompressed, this much and one long row fit the pages that a head can list. */
  MAX_BATCH_BYTES = 14 * 1024 * 1024,
  MAX_BATCH_PAGES = 16384,
};

typedef struct CopiedTuple {
  HeapTupleHeader header;
  uint32 length;
} CopiedTuple;

typedef struct RowBatch {
  MemoryContext context;
  uint32 max_rows;

  uint32 count;
  Size bytes;          /* of the rows as they are to be coded */
  Size page_bytes;     /* the same, but no row counts as more than a page */
  uint16 column_count; /* the most that any row has */
  AvqRow* rows;
  CopiedTuple* tuples;

  /* Rows that must keep their TIDs come with their pages. */
  uint32 page_count;
  AvqPageItems* pages;
  BlockNumber* logical_pages;

  uint32 capacity;
  char* chunk;
  Size chunk_free;
} RowBatch;

uint32 row_batch_max_rows(int column_count);

void row_batch_init(RowBatch* batch, MemoryContext parent, TupleDesc desc);
void row_batch_clear(RowBatch* batch);
void row_batch_free(RowBatch* batch);

/* Whether another row, or with `whole_page` the rows of any heap page, are sure to fit. */
bool row_batch_has_room(const RowBatch* batch, bool whole_page);
void row_batch_add(RowBatch* batch, HeapTuple tuple);
/* Has the row coded in another form. row_batch_tuple still gives the one that was added. */
void row_batch_code_as(RowBatch* batch, uint32 row, HeapTuple tuple);
/* Call after adding the page's rows. Pages come in ascending order. */
void row_batch_add_page(RowBatch* batch, BlockNumber logical, const uint16* items,
                        uint16 item_count);

/* Takes back the last page, whose rows begin at `first_row`. */
void row_batch_drop_page(RowBatch* batch, uint32 first_row);

static inline HeapTupleData row_batch_tuple(const RowBatch* batch, uint32 row) {
  return (HeapTupleData){.t_len = batch->tuples[row].length, .t_data = batch->tuples[row].header};
}

/* What a row adds to RowBatch.bytes. */
static inline Size row_batch_row_bytes(const RowBatch* batch, uint32 row) {
  return MAXALIGN(batch->tuples[row].header->t_hoff + batch->rows[row].data_size) +
         sizeof(ItemIdData);
}

/* The bytes last until the batch is cleared. */
AvqEncoded row_batch_encode_as(RowBatch* batch, TupleDesc desc, uint32 page_capacity,
                               bool may_reorder);

#define HEAP_PAGE_SPACE (BLCKSZ - SizeOfPageHeaderData)

static inline uint32 row_batch_page_capacity(Relation rel) {
  return HEAP_PAGE_SPACE - RelationGetTargetPageFreeSpace(rel, HEAP_DEFAULT_FILLFACTOR);
}

static inline AvqEncoded row_batch_encode(RowBatch* batch, Relation rel, bool may_reorder) {
  return row_batch_encode_as(batch, RelationGetDescr(rel), row_batch_page_capacity(rel),
                             may_reorder);
}

#endif
