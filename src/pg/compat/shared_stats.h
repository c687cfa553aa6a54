/* Changes to the server's shared statistics for which it has no function. */
#ifndef AVQ_SHARED_STATS_H
#define AVQ_SHARED_STATS_H

#include "datatype/timestamp.h"

/* Raises a table's count of dead rows to at least this, at once. */
void shared_stats_raise_dead_rows(Oid table, int64 rows);

/*
 * A time that this database's connections share, and that goes back to 0 whenever its statistics
 * are reset or lost. Sets it to `time` and returns true, unless it is later than `if_up_to`.
 */
bool shared_stats_stamp(TimestampTz time, TimestampTz if_up_to);

#endif
