/* Writes blocks to pages, and frees those pages. */
#ifndef AVQ_BLOCK_WRITE_H
#define AVQ_BLOCK_WRITE_H

#include "pg/storage/block.h"
#include "pg/storage/row_batch.h"

/*
 * The size of a block's rows before coding, in pages, or 0 if it was not noted. With long values,
 * that exceeds its logical pages. The head has it where a body has its position.
 */
static inline uint16 block_plain_pages(Page head) { return page_stamp(head)->position; }

/* Codes new rows as a block and gives it logical pages of its own. */
void block_append(Relation rel, RowBatch* batch, const BlockOrigin* origin, bool may_reorder);

/* A frozen block for logical pages that exist, on its way to the file. The caller frees `image`. */
typedef struct NewBlock {
  BlockHead* image;
  uint64 id;
  uint32 written_bodies;
  uint16 plain_pages; /* see block_plain_pages */
} NewBlock;

NewBlock block_code_pages(Relation rel, RowBatch* batch);
NewBlock block_copy(const CachedBlock* loaded, uint16 plain_pages);

/*
 * Returns the head, or InvalidBlockNumber if the disk is full. Until the caller points the map at
 * the block, only its lock against other VACUUMs keeps the block from being swept up.
 */
BlockNumber block_write(Relation rel, NewBlock* block, FreePages* free_pages);

/* The same in steps, for a caller that has a page for the head. Abandon the block if either fails.
 */
bool block_write_bodies(Relation rel, NewBlock* block, FreePages* free_pages);
void block_format_head(Page page, const NewBlock* block);
void block_abandon(Relation rel, const NewBlock* block, FreePages* free_pages);

/* Frees a page if it still belongs to the block, to which no map entry may point. */
void block_free_page(Relation rel, BlockNumber physical, uint64 id, FreePages* free_pages);
void block_free(Relation rel, BlockNumber head, FreePages* free_pages);

#endif
