#include "postgres.h"

#include "access/multixact.h"
#include "commands/progress.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "postmaster/autovacuum.h"
#include "utils/memutils.h"

#include "pg/compat/file_growth.h"
#include "pg/compat/server.h"
#include "pg/compat/vacuum_report.h"
#include "pg/compat/wal_records.h"
#include "pg/index/index_cleanup.h"
#include "pg/index/index_method.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/crash_point.h"
#include "pg/storage/logical_page.h"
#include "pg/vacuum/index_vacuum.h"

static bool any_index_may_lack_room(const IndexVacuum* vacuum) {
  for (int i = 0; i < vacuum->index_count; i++)
    if (is_avq_index(vacuum->indexes[i]) && file_system_is_nearly_full(vacuum->indexes[i]))
      return true;
  return false;
}

static int workers_for(const IndexVacuum* vacuum, const VacuumParams* params) {
  if (vacuum->index_count < 2 || !vacuum->enabled || any_index_may_lack_room(vacuum)) return -1;
  if (!RelationUsesLocalBuffers(vacuum->table)) return params->nworkers;
  if (params->nworkers > 0) {
    ereport(WARNING, errmsg("temporary table \"%s\" is vacuumed without parallel workers",
                            RelationGetRelationName(vacuum->table)));
  }
  return -1;
}

void index_vacuum_start(IndexVacuum* vacuum, Relation table, const VacuumParams* params,
                        BufferAccessStrategy strategy) {
  *vacuum = (IndexVacuum){.table = table, .strategy = strategy};
  vac_open_indexes(table, RowExclusiveLock, &vacuum->index_count, &vacuum->indexes);
  vacuum->enabled = vacuum->index_count == 0 || params->index_cleanup != VACOPTVALUE_DISABLED;
  vacuum->results = palloc0(vacuum->index_count * sizeof(IndexBulkDeleteResult*));

  DeadItemsRequest request = {
      .table = table,
      .indexes = vacuum->indexes,
      .index_count = vacuum->index_count,
      .workers = workers_for(vacuum, params),
      .kilobytes = is_autovacuum_worker() && autovacuum_work_mem != -1 ? autovacuum_work_mem
                                                                       : maintenance_work_mem,
      .most_pages = vacuum->index_count == 0 ? 1 : meta_counts(table).used_pages,
      .message_level = params->options & VACOPT_VERBOSE ? INFO : DEBUG2,
      .strategy = strategy};
  dead_items_create(&vacuum->dead, &request);
}

static IndexVacuumInfo describe(const IndexVacuum* vacuum, int index, double rows, bool estimated) {
  IndexVacuumInfo info = {.index = vacuum->indexes[index],
                          .estimated_count = estimated,
                          .message_level = DEBUG2,
                          .num_heap_tuples = rows,
                          .strategy = vacuum->strategy};

  index_vacuum_info_set_table(&info, vacuum->table);
  return info;
}

static void enter_index_phase(const IndexVacuum* vacuum, int phase) {
  pgstat_progress_update_param(PROGRESS_VACUUM_PHASE, phase);
  vacuum_report_indexes_done(0, vacuum->index_count);
}

static void remove_entries_in_turn(IndexVacuum* vacuum, double rows) {
  index_cleanup_tolerate_full_disk(&vacuum->lacked_room);
  PG_TRY();
  {
    for (int i = 0; i < vacuum->index_count; i++) {
      IndexVacuumInfo info = describe(vacuum, i, rows, true);

      vacuum->results[i] = dead_items_remove_from_index(&vacuum->dead, &info, vacuum->results[i]);
      vacuum_report_indexes_done(i + 1, vacuum->index_count);
    }
  }
  PG_FINALLY();
  { index_cleanup_tolerate_full_disk(NULL); }
  PG_END_TRY();
}

static void remove_entries(IndexVacuum* vacuum) {
  double rows = vacuum->table->rd_rel->reltuples;

  enter_index_phase(vacuum, PROGRESS_VACUUM_PHASE_VACUUM_INDEX);
  if (vacuum->dead.parallel != NULL)
    parallel_vacuum_bulkdel_all_indexes(vacuum->dead.parallel, (long)rows, vacuum->rounds);
  else
    remove_entries_in_turn(vacuum, rows);
  vacuum_report_indexes_done(0, 0);
  pgstat_progress_update_param(PROGRESS_VACUUM_NUM_INDEX_VACUUMS, ++vacuum->rounds);
}

static void free_items(Relation table, Buffer buffer, OffsetNumber* offsets, int count) {
  Page page = BufferGetPage(buffer);

  LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
  START_CRIT_SECTION();
  for (int i = 0; i < count; i++) {
    Assert(ItemIdIsDead(PageGetItemId(page, offsets[i])));
    ItemIdSetUnused(PageGetItemId(page, offsets[i]));
  }
  PageTruncateLinePointerArray(page);
  MarkBufferDirty(buffer);
  if (RelationNeedsWAL(table)) wal_log_unused_items(table, buffer, offsets, count);
  END_CRIT_SECTION();
  LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
}

/* A page with dead items cannot have been packed since they were collected. */
static void free_items_of_page(BlockNumber logical, OffsetNumber* offsets, int count,
                               void* context) {
  const IndexVacuum* vacuum = context;

  maintenance_pause();

  LogicalPage page = logical_page_lock(vacuum->table, logical, vacuum->strategy);
  if (page.state != PAGE_LOOSE) elog(ERROR, "page %u lost its dead items", logical);
  LockBuffer(page.buffer, BUFFER_LOCK_UNLOCK);
  free_items(vacuum->table, page.buffer, offsets, count);
  logical_page_unpin(&page);
  pgstat_progress_update_param(PROGRESS_VACUUM_HEAP_BLKS_VACUUMED, logical);
}

static void run_round(IndexVacuum* vacuum) {
  if (dead_items_are_none(&vacuum->dead) || !vacuum->enabled) return;
  remove_entries(vacuum);
  crash_point("index-entries-removed");
  pgstat_progress_update_param(PROGRESS_VACUUM_PHASE, PROGRESS_VACUUM_PHASE_VACUUM_HEAP);
  if (!vacuum->lacked_room) dead_items_visit(&vacuum->dead, free_items_of_page, vacuum);
  dead_items_clear(&vacuum->dead);
  pgstat_progress_update_param(PROGRESS_VACUUM_PHASE, PROGRESS_VACUUM_PHASE_SCAN_HEAP);
}

void index_vacuum_add(IndexVacuum* vacuum, BlockNumber logical, OffsetNumber* offsets, int count) {
  Assert(count > 0 && no_page_is_locked());
  if (!vacuum->enabled) return;
  if (vacuum->index_count == 0) {
    free_items_of_page(logical, offsets, count, vacuum);
    return;
  }
  if (!dead_items_have_room(&vacuum->dead, count)) run_round(vacuum);
  dead_items_add(&vacuum->dead, logical, offsets, count);
}

static void clean_up_indexes(IndexVacuum* vacuum, double table_rows) {
  enter_index_phase(vacuum, PROGRESS_VACUUM_PHASE_INDEX_CLEANUP);
  if (vacuum->dead.parallel != NULL) {
    parallel_vacuum_cleanup_all_indexes(vacuum->dead.parallel, (long)table_rows, vacuum->rounds,
                                        false);
  } else {
    for (int i = 0; i < vacuum->index_count; i++) {
      IndexVacuumInfo info = describe(vacuum, i, table_rows, false);

      vacuum->results[i] = vac_cleanup_one_index(&info, vacuum->results[i]);
      vacuum_report_indexes_done(i + 1, vacuum->index_count);
    }
  }
  vacuum_report_indexes_done(0, 0);
}

void index_vacuum_finish(IndexVacuum* vacuum, double table_rows) {
  run_round(vacuum);
  if (vacuum->enabled) clean_up_indexes(vacuum, table_rows);
  dead_items_destroy(&vacuum->dead, vacuum->results);
  for (int i = 0; vacuum->enabled && i < vacuum->index_count; i++) {
    const IndexBulkDeleteResult* result = vacuum->results[i];

    if (result == NULL || result->estimated_count) continue;
    vacuum_update_catalog(vacuum->indexes[i], result->num_pages, result->num_index_tuples, 0, false,
                          InvalidTransactionId, InvalidMultiXactId);
  }
  vac_close_indexes(vacuum->index_count, vacuum->indexes, NoLock);
}
