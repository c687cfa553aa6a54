/*
 * Reads a list of pages ahead of their use: through a read stream from version 17 on, which
 * combines neighbours into one request, and before that by advice to the kernel.
 */
#ifndef AVQ_PAGE_STREAM_H
#define AVQ_PAGE_STREAM_H

#include "storage/bufmgr.h"
#include "utils/relcache.h"

typedef struct PageStream {
  Relation rel;
  BufferAccessStrategy strategy;
  const BlockNumber* pages;
  int count;
  int requested;
  int taken;
  struct ReadStream* stream;
} PageStream;

/* The pages must exist. `stream` and `pages` must stay in place until the end. */
void page_stream_begin(PageStream* stream, Relation rel, BufferAccessStrategy strategy,
                       const BlockNumber* pages, int count);
/* The next page, pinned. Later ones may be pinned too, so do not keep a stream for long. */
Buffer page_stream_next(PageStream* stream);
void page_stream_end(PageStream* stream);

/* For pages that will soon be read one at a time. Leaves none pinned. */
void pages_read_ahead(Relation rel, BufferAccessStrategy strategy, const BlockNumber* pages,
                      int count);

/* Grows whenever this process misses a page in the buffers. */
int64 pages_missed(void);

#endif
