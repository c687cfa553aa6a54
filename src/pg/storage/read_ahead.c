#include "postgres.h"

#include "pg/compat/page_stream.h"
#include "pg/settings.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/map.h"
#include "pg/storage/read_ahead.h"

/* Half of the smallest ring that a large scan has, so that they are still there when it comes. */
enum { PAGES_AT_A_TIME = 16 };

void read_ahead_after(ReadAhead* ahead, Relation rel, BlockNumber logical,
                      BufferAccessStrategy strategy) {
  bool missed = ahead->end > 0 && pages_missed() > ahead->missed_before;
  BlockNumber pages[PAGES_AT_A_TIME];
  int count = 0;
  MapLock lock;

  Assert(no_page_is_locked());
  ahead->end = Max(ahead->end, logical + 1);
  /* A page that the server refuses must be met by the reader, which may skip it. */
  if (missed && ahead->end == logical + 1 && !settings.skip_damaged_blocks &&
      map_lock(&lock, rel, ahead->end, InvalidBlockNumber, MAP_READ)) {
    for (uint32 i = 0; i < lock.following[MAP_FORWARD] && count < PAGES_AT_A_TIME; i++) {
      if (entry_is_loose(lock.entries[MAP_FORWARD][i]))
        pages[count++] = lock.entries[MAP_FORWARD][i];
      ahead->end++;
    }
    map_unlock(&lock);
    pages_read_ahead(rel, strategy, pages, count);
  }
  ahead->missed_before = pages_missed();
}
