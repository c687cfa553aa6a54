#include "postgres.h"

#include "catalog/pg_am.h"
#include "miscadmin.h"
#include "utils/pgstat_internal.h"

#include "pg/compat/shared_stats.h"

/* The stamp is kept in a table's entry, under an OID that no table can have. */
#define STAMP_OID HEAP_TABLE_AM_OID

#if PG_VERSION_NUM >= 160000
#define DEAD_ROWS dead_tuples
#define VACUUM_TIME last_vacuum_time
#else
#define DEAD_ROWS n_dead_tuples
#define VACUUM_TIME vacuum_timestamp
#endif

static PgStat_StatTabEntry* lock_entry(Oid table, PgStat_EntryRef** entry) {
  *entry = pgstat_get_entry_ref_locked(PGSTAT_KIND_RELATION, MyDatabaseId, table, false);
  return &((PgStatShared_Relation*)(*entry)->shared_stats)->stats;
}

void shared_stats_raise_dead_rows(Oid table, int64 rows) {
  PgStat_EntryRef* entry;
  PgStat_StatTabEntry* stats = lock_entry(table, &entry);

  stats->DEAD_ROWS = Max(stats->DEAD_ROWS, rows);
  pgstat_unlock_entry(entry);
}

bool shared_stats_stamp(TimestampTz time, TimestampTz if_up_to) {
  PgStat_EntryRef* entry;
  PgStat_StatTabEntry* stats = lock_entry(STAMP_OID, &entry);
  bool due = stats->VACUUM_TIME <= if_up_to;

  if (due) stats->VACUUM_TIME = time;
  pgstat_unlock_entry(entry);
  return due;
}
