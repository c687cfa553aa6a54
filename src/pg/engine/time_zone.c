#include "postgres.h"

#include "pgtime.h"
#include "utils/timestamp.h"

#include "pg/engine/time_zone.h"

#define UNIX_SECONDS_TO_2000 ((pg_time_t)(POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE) * SECS_PER_DAY)

/* The server can only look forward, so the search starts this far back. */
enum { REACH = 366 * SECS_PER_DAY };

typedef struct Change {
  int found; /* 0 if there is none, and negative if the server cannot tell */
  pg_time_t time;
  long offset_before;
} Change;

static Change change_after(pg_time_t time) {
  Change change = {0};
  long offset_after;
  int is_summer;

  change.found = pg_next_dst_boundary(&time, &change.offset_before, &is_summer, &change.time,
                                      &offset_after, &is_summer, session_timezone);
  return change;
}

static TimestampTz timestamp_of(pg_time_t time) {
  return (time - UNIX_SECONDS_TO_2000) * USECS_PER_SEC;
}

AvqZoneStretch time_zone_stretch(TimestampTz instant) {
  pg_time_t now = instant / USECS_PER_SEC - (instant % USECS_PER_SEC < 0) + UNIX_SECONDS_TO_2000;
  pg_time_t first = now - REACH;
  long offset;

  if (pg_get_timezone_offset(session_timezone, &offset))
    return (AvqZoneStretch){DT_NOBEGIN, DT_NOEND, offset * USECS_PER_SEC};

  /* At the very second of its last listed change, a zone does not tell of those that recur. */
  Change next = change_after(first);
  if (next.found == 0) next = change_after(++first);
  for (; next.found > 0 && next.time <= now; next = change_after(first + 1)) first = next.time;
  if (next.found < 0) return (AvqZoneStretch){0};

  pg_time_t end = next.found > 0 ? Min(next.time, now + REACH) : now + REACH;
  return (AvqZoneStretch){timestamp_of(first), timestamp_of(end),
                          next.offset_before * USECS_PER_SEC};
}
