/* Taking a loose page into a block: copy its rows, and later flip it if it has not changed. */
#ifndef AVQ_LOOSE_PAGE_H
#define AVQ_LOOSE_PAGE_H

#include "pg/storage/block_write.h"
#include "pg/storage/logical_page.h"
#include "pg/storage/row_batch.h"

typedef enum Packability {
  PACK_NOW,
  PACK_LATER,    /* some row is not settled, or a dead item awaits an index vacuum */
  PACK_NEEDLESS, /* it has no items */
} Packability;

typedef struct LooseContents {
  Packability packability;
  TransactionId newest_xmin;
  uint16 item_count;
  uint16 items[MaxHeapTuplesPerPage];
} LooseContents;

/* Both take a locked page. */
void loose_page_examine(Relation rel, const LogicalPage* page, TransactionId oldest_xmin,
                        LooseContents* contents);
void loose_page_copy(Relation rel, const LogicalPage* page, const LooseContents* contents,
                     RowBatch* batch);

/*
 * Points the batch's page number `index`, whose rows start at `first_row`, at the block, and
 * frees its heap page. Returns false if the page has changed, or stays in use.
 */
bool loose_page_flip(Relation rel, const RowBatch* batch, uint32 index, uint32 first_row,
                     BlockNumber head, FreePages* free_pages, BufferAccessStrategy strategy);
/*
 * Flips the batch's first page by writing the block's head over it, which needs no free page.
 * Returns the head, or InvalidBlockNumber as above.
 */
BlockNumber loose_page_become_head(Relation rel, const RowBatch* batch, const NewBlock* block);

#endif
