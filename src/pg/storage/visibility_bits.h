/*
 * The visibility map, which index-only scans consult by logical page. A page's bits are set only
 * while it is packed in a frozen block, and they change only under its map entry's lock. The heap
 * never touches them, because no loose page is ever marked all-visible.
 *
 * The all-frozen bit is not used, and is cleared where version 1.0 set it. Newer servers would
 * count it against the physical pages, and take the whole table for frozen.
 */
#ifndef AVQ_VISIBILITY_BITS_H
#define AVQ_VISIBILITY_BITS_H

#include "pg/storage/map.h"

/* If the page's bits are set, locks `pinned`, clears them in the record, and returns true. */
bool visibility_bits_clear(GenericXLogState* record, Buffer pinned, BlockNumber logical);

/* Sets the bits of every page whose block, named by its head, passes the test. */
void visibility_bits_set(Relation rel, bool (*is_frozen)(BlockNumber head, void* context),
                         void* context);

/*
 * Clears the bits that truncating to `end` pages would. The server's record does not name their
 * page, so an incremental backup would keep an older copy of it.
 */
void visibility_bits_prepare_truncation(Relation rel, BlockNumber end);

#endif
