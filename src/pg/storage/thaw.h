/* Makes a packed page loose again, so that the server's heap code can change or lock its rows. */
#ifndef AVQ_THAW_H
#define AVQ_THAW_H

#include "storage/buf.h"
#include "utils/rel.h"

/*
 * Returns the heap page of a logical page, decoding it first if it is packed. It is pinned, which
 * keeps it loose, and not locked.
 */
Buffer thaw_and_pin(Relation rel, BlockNumber logical);

#endif
