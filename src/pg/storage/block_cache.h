/*
 * The blocks that this connection has read lately, within avq.block_cache_size. A reader may hold
 * its block, which cannot be dropped then; once held blocks fill the budget, further readers copy
 * their rows out instead. Only the first held block and the latest one can exceed the budget.
 */
#ifndef AVQ_BLOCK_CACHE_H
#define AVQ_BLOCK_CACHE_H

#include "pg/storage/block.h"

/*
 * The block that a locked head page starts, or NULL if the head is damaged. It stays valid until
 * the next call or the end of the transaction, or for as long as it is held.
 */
CachedBlock* block_cache_get(Relation rel, Buffer head);

/* Keeps a block in memory, with a cursor on it. Deleting its parent memory context releases it. */
typedef struct BlockHold {
  CachedBlock* block;
  AvqCursor* cursor; /* use block_hold_cursor */
  bool cursor_attached;
  Size reserved; /* in the budget, for what its reader decodes */
  MemoryContext context;
  MemoryContextCallback on_delete;
} BlockHold;

/*
 * For a scan that has come to this page. Unless the table is small, has the cache drop the held
 * block if the scan is past it: a large scan then needs no more memory than a small one, and leaves
 * the blocks that serve fetches in place.
 */
void block_cache_move_on(Relation rel, const BlockHold* hold, BlockNumber logical);

/*
 * Whether a reader that may pause for long can hold this open block, in place of the one that it
 * has. `instead_of` may be NULL.
 */
bool block_cache_may_hold(const CachedBlock* block, Size reader_memory,
                          const BlockHold* instead_of);

/* Creates *hold under `parent` if it is NULL, and lets go of the block that it had. */
void block_hold_for_reader(BlockHold** hold, MemoryContext parent, CachedBlock* block,
                           Size reader_memory);

/* For a holder that decodes nothing itself, or that does not pause. */
static inline void block_hold(BlockHold** hold, MemoryContext parent, CachedBlock* block) {
  block_hold_for_reader(hold, parent, block, 0);
}

void block_hold_release(BlockHold** hold);
#endif
