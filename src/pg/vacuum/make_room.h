/* Frees pages on a full disk, where packing cannot write a block before it frees anything. */
#ifndef AVQ_MAKE_ROOM_H
#define AVQ_MAKE_ROOM_H

#include "pg/vacuum/pack.h"

/*
 * Gives up empty pages, returns thawed pages that have not changed to their old blocks, and packs
 * the others in place. None of that grows the file. The blocks that it leaves may be small.
 */
void make_room(Relation rel, BufferAccessStrategy strategy, TransactionId oldest_xmin,
               PackResult* result);

#endif
