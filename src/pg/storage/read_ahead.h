/* Lets a reader that takes the logical pages in order find the loose ones in the buffers. */
#ifndef AVQ_READ_AHEAD_H
#define AVQ_READ_AHEAD_H

#include "storage/buf.h"
#include "utils/relcache.h"

/* Start with it zeroed. */
typedef struct ReadAhead {
  int64 missed_before;
  BlockNumber end; /* of the logical pages that have been asked for */
} ReadAhead;

/*
 * Call on having read a loose page, with no page locked. It reads ahead only while pages are being
 * missed, so a warm scan pays nothing.
 */
void read_ahead_after(ReadAhead* ahead, Relation rel, BlockNumber logical,
                      BufferAccessStrategy strategy);

#endif
