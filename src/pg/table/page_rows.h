/*
 * The rows of one logical page that a reader has picked, loose or packed. They are a private copy:
 * no buffer stays pinned, so readers never hold VACUUM up, and replay cannot change them.
 */
#ifndef AVQ_PAGE_ROWS_H
#define AVQ_PAGE_ROWS_H

#include "access/heapam.h"

#include "pg/storage/packed_page.h"
#include "pg/storage/read_ahead.h"
#include "pg/table/slot.h"

typedef struct PickedRow {
  OffsetNumber offset;
  uint8 verdict; /* an HTSV_Result, after page_rows_read_all */
  uint32 row;    /* within the block, if packed */
  /* What a dirty snapshot reported of this row. */
  TransactionId dirty_xmin;
  TransactionId dirty_xmax;
} PickedRow;

typedef struct PageRows {
  Relation rel;
  MemoryContext context;
  BufferAccessStrategy strategy;
  BlockPart block_part; /* how much of a block to load on meeting it */
  bool single_pass;     /* the pages come in order, and once */

  bool reads_ahead; /* the loose pages that follow are likely to be wanted */
  ReadAhead ahead;
  BlockNumber logical;
  BlockNumber physical;
  bool packed;
  OffsetNumber item_count;
  int dead_items; /* after page_rows_read_all */
  int count;
  PickedRow picked[MaxHeapTuplesPerPage];

  int near_pages; /* how many have followed each other closely */
  /* Packed rows come from the held block, or else are fetched from the named one when stored. */
  BlockHold* hold;
  BlockName block;
  uint32 block_rows;
  RowWindow* window;   /* for rows that are formed */
  bool is_crowded_out; /* of the cache, by other readers */
  bool must_let_go;    /* of the block, as soon as a slot says how to decode the page */
  BlockOrigin origin;
  AvqPageLayout layout;
  uint16 items[MaxHeapTuplesPerPage];
  PGAlignedBlock copy;
} PageRows;

void page_rows_init(PageRows* rows, Relation rel, BlockPart block_part);
/* Forgets the rows and lets go of their block. More may be read afterwards. */
void page_rows_release(PageRows* rows);

/* Picks the rows that the snapshot sees; with `lock_rows`, under predicate locks. */
void page_rows_read_visible(PageRows* rows, BlockNumber logical, Snapshot snapshot, bool lock_rows);
/* Picks the visible versions of the rows that index entries name. */
void page_rows_read_chains(PageRows* rows, BlockNumber logical, Snapshot snapshot,
                           const OffsetNumber* roots, int root_count);
/* Picks every row, with VACUUM's verdict on it. Dead packed rows cannot be stored or formed. */
void page_rows_read_all(PageRows* rows, BlockNumber logical, TransactionId oldest_xmin);

static inline ItemPointerData page_rows_tid(const PageRows* rows, int index) {
  ItemPointerData tid;

  ItemPointerSet(&tid, rows->logical, rows->picked[index].offset);
  return tid;
}

static inline HeapTupleData page_rows_loose_tuple(PageRows* rows, int index) {
  return heap_page_tuple(rows->rel, rows->copy.data, rows->physical, rows->picked[index].offset);
}

/* Only the rows of format 1 are sure to fit a page as they are. */
static inline bool page_rows_can_unpack(const PageRows* rows) {
  return rows->hold != NULL && !block_is_fetchable(rows->hold->block);
}

/* Makes the packed page at hand look loose. The slot is emptied. */
void page_rows_unpack(PageRows* rows, TupleTableSlot* slot);

void page_rows_fetch(PageRows* rows, int index, TupleTableSlot* slot);

static inline void page_rows_store(PageRows* rows, int index, TupleTableSlot* slot) {
  ItemPointerData tid = page_rows_tid(rows, index);

  if (unlikely(rows->must_let_go)) page_rows_unpack(rows, slot);
  if (rows->packed && rows->hold == NULL) {
    page_rows_fetch(rows, index, slot);
  } else if (rows->packed) {
    slot->tts_tableOid = RelationGetRelid(rows->rel);
    slot_store_packed(slot, rows->hold->block, rows->picked[index].row, &rows->origin, &tid);
  } else {
    HeapTupleData tuple = page_rows_loose_tuple(rows, index);

    slot_store_copy(slot, &tuple, &tid);
  }
}

/* The row's visibility fields: its own, or its block's. */
HeapTupleHeader page_rows_header(PageRows* rows, int index);
/* A new copy of the row, whose t_self is physical. The caller keeps VACUUM out of the table. */
HeapTuple page_rows_form(PageRows* rows, int index);
/* The index of the row at `offset`, or -1. Not for page_rows_read_chains. */
int page_rows_find(const PageRows* rows, OffsetNumber offset);
/* The same for the row that an index entry leads to, on a page that has been unpacked. */
int page_rows_find_root(PageRows* rows, OffsetNumber root);
/* Sets roots[offset - 1], for each row, to the offset by which indexes know it. */
void page_rows_roots(PageRows* rows, OffsetNumber* roots);

#endif
