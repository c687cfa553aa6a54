#include "postgres.h"

#include "executor/instrument.h"
#include "utils/rel.h"
#include "utils/spccache.h"

#include "pg/compat/page_stream.h"

int64 pages_missed(void) { return pgBufferUsage.shared_blks_read + pgBufferUsage.local_blks_read; }

#if PG_VERSION_NUM >= 170000

#include "storage/read_stream.h"

static BlockNumber next_page(ReadStream* reader, void* context, void* per_page) {
  PageStream* stream = context;

  return stream->requested < stream->count ? stream->pages[stream->requested++]
                                           : InvalidBlockNumber;
}

void page_stream_begin(PageStream* stream, Relation rel, BufferAccessStrategy strategy,
                       const BlockNumber* pages, int count) {
  *stream = (PageStream){.rel = rel, .strategy = strategy, .pages = pages, .count = count};
  stream->stream = read_stream_begin_relation(READ_STREAM_FULL, strategy, rel, MAIN_FORKNUM,
                                              next_page, stream, 0);
}

Buffer page_stream_next(PageStream* stream) {
  Assert(stream->taken < stream->count);
  stream->taken++;
  return read_stream_next_buffer(stream->stream, NULL);
}

void page_stream_end(PageStream* stream) { read_stream_end(stream->stream); }

void pages_read_ahead(Relation rel, BufferAccessStrategy strategy, const BlockNumber* pages,
                      int count) {
  PageStream stream;

  page_stream_begin(&stream, rel, strategy, pages, count);
  for (int i = 0; i < count; i++) ReleaseBuffer(page_stream_next(&stream));
  page_stream_end(&stream);
}

#else

/* As many as a newer server combines into one request. */
enum { PAGES_AHEAD = 16 };

void pages_read_ahead(Relation rel, BufferAccessStrategy strategy, const BlockNumber* pages,
                      int count) {
  if (get_tablespace_io_concurrency(rel->rd_rel->reltablespace) == 0) return;
  for (int i = 0; i < count; i++) PrefetchBuffer(rel, MAIN_FORKNUM, pages[i]);
}

void page_stream_begin(PageStream* stream, Relation rel, BufferAccessStrategy strategy,
                       const BlockNumber* pages, int count) {
  *stream = (PageStream){.rel = rel, .strategy = strategy, .pages = pages, .count = count};
}

/* Advice costs a system call, so it is given only while pages are being missed. */
Buffer page_stream_next(PageStream* stream) {
  int64 missed = pages_missed();

  Assert(stream->taken < stream->count);

  Buffer buffer = ReadBufferExtended(stream->rel, MAIN_FORKNUM, stream->pages[stream->taken++],
                                     RBM_NORMAL, stream->strategy);
  if (pages_missed() > missed) {
    int first = Max(stream->requested, stream->taken);

    stream->requested = Min(stream->taken + PAGES_AHEAD, stream->count);
    pages_read_ahead(stream->rel, stream->strategy, stream->pages + first,
                     stream->requested - first);
  }
  return buffer;
}

void page_stream_end(PageStream* stream) {}

#endif
