/* What VACUUM tells the server and its indexes, which newer versions want more of. */
#ifndef AVQ_VACUUM_REPORT_H
#define AVQ_VACUUM_REPORT_H

#include "access/genam.h"
#include "commands/progress.h"
#include "commands/vacuum.h"
#include "pgstat.h"
#include "utils/rel.h"

/*
 * Either id may be invalid. Version 18 divides relallfrozen by relpages, of which ours would be
 * logical and physical, so no page is ever reported as frozen.
 */
static inline void vacuum_update_catalog(Relation rel, BlockNumber pages, double rows,
                                         BlockNumber all_visible, bool has_indexes,
                                         TransactionId oldest_xid, MultiXactId oldest_multi) {
#if PG_VERSION_NUM >= 180000
  vac_update_relstats(rel, pages, rows, all_visible, 0, has_indexes, oldest_xid, oldest_multi, NULL,
                      NULL, false);
#else
  vac_update_relstats(rel, pages, rows, all_visible, has_indexes, oldest_xid, oldest_multi, NULL,
                      NULL, false);
#endif
}

static inline void vacuum_update_statistics(Relation rel, double live_rows, double dead_rows,
                                            TimestampTz started) {
#if PG_VERSION_NUM >= 180000
  pgstat_report_vacuum(RelationGetRelid(rel), false, (int64)live_rows, (int64)dead_rows, started);
#else
  pgstat_report_vacuum(RelationGetRelid(rel), false, (int64)live_rows, (int64)dead_rows);
#endif
}

/* From version 16 on, an index asks its table whether a standby decodes it. */
static inline void index_vacuum_info_set_table(IndexVacuumInfo* info, Relation table) {
#if PG_VERSION_NUM >= 160000
  info->heaprel = table;
#endif
}

static inline void vacuum_report_indexes_done(int done, int total) {
#if PG_VERSION_NUM >= 170000
  pgstat_progress_update_param(PROGRESS_VACUUM_INDEXES_TOTAL, total);
  pgstat_progress_update_param(PROGRESS_VACUUM_INDEXES_PROCESSED, done);
#endif
}

/* Whether autovacuum may truncate the table. Version 18 has a setting for the option's default. */
static inline bool table_allows_truncation(Relation rel) {
  const StdRdOptions* options = (const StdRdOptions*)rel->rd_options;

#if PG_VERSION_NUM >= 180000
  return options != NULL && options->vacuum_truncate_set ? options->vacuum_truncate
                                                         : vacuum_truncate;
#else
  return options == NULL || options->vacuum_truncate;
#endif
}

#endif
