/* Reports of damaged pages. */
#ifndef AVQ_DAMAGE_H
#define AVQ_DAMAGE_H

#include "storage/bufmgr.h"
#include "utils/rel.h"

/* Nothing can be read past a damaged map, so this is always an error. */
_Noreturn void damage_in_map(Relation rel, BlockNumber physical);

/*
 * For a locked map page that says that something is absent. A wrong page number shows itself, but
 * a zero would hide rows in silence. Cheap when it is called for the same page again.
 */
void damage_rule_out_in_map(Relation rel, Buffer buffer);

/* A block is named by its head page. Returns only under avq.skip_damaged_blocks and `may_skip`. */
void damage_in_block(Relation rel, BlockNumber head, const char* reason, bool may_skip);

/* While blocks are being skipped, gives InvalidBuffer for a page that the server would refuse. */
Buffer damage_tolerant_read(Relation rel, BlockNumber physical, BufferAccessStrategy strategy);

#endif
