/* Writes blocks to pages, and frees those pages. */
#ifndef AVQ_BLOCK_WRITE_H
#define AVQ_BLOCK_WRITE_H

#include "pg/storage/block.h"
#include "pg/storage/row_batch.h"

/* Codes new rows as a block and gives it logical pages of its own. */
void block_append(Relation rel, RowBatch* batch, const BlockOrigin* origin, bool may_reorder);

/*
 * These write a frozen block for logical pages that exist, and return its head. Until the caller
 * points the map at it, only its lock against other VACUUMs keeps the block from being swept up.
 */
BlockNumber block_write_pages(Relation rel, RowBatch* batch, FreePages* free_pages);
BlockNumber block_write_copy(Relation rel, const CachedBlock* loaded, FreePages* free_pages);

/* Frees a page if it still belongs to the block, to which no map entry may point. */
void block_free_page(Relation rel, BlockNumber physical, uint64 id, FreePages* free_pages);
void block_free(Relation rel, BlockNumber head, FreePages* free_pages);

#endif
