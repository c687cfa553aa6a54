#include "postgres.h"

#include "access/heapam_xlog.h"
#include "access/multixact.h"
#include "commands/progress.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "postmaster/autovacuum.h"
#include "utils/memutils.h"

#include "pg/storage/crash_point.h"
#include "pg/storage/logical_page.h"
#include "pg/vacuum/index_vacuum.h"

static int max_dead_items(Relation table, int index_count) {
  int kilobytes = IsAutoVacuumWorkerProcess() && autovacuum_work_mem != -1 ? autovacuum_work_mem
                                                                           : maintenance_work_mem;
  Size affordable = MAXDEADITEMS(Min(kilobytes * (Size)1024, MaxAllocSize));
  Size possible = index_count == 0 ? 0 : (Size)meta_counts(table).used_pages * MaxHeapTuplesPerPage;

  return (int)Max(Min(affordable, possible), MaxHeapTuplesPerPage);
}

static ParallelVacuumState* start_workers(IndexVacuum* vacuum, const VacuumParams* params,
                                          int max_items) {
  if (params->nworkers < 0 || vacuum->index_count < 2 || !vacuum->enabled) return NULL;
  if (RelationUsesLocalBuffers(vacuum->table)) {
    if (params->nworkers > 0) {
      ereport(WARNING, errmsg("temporary table \"%s\" is vacuumed without parallel workers",
                              RelationGetRelationName(vacuum->table)));
    }
    return NULL;
  }
  return parallel_vacuum_init(vacuum->table, vacuum->indexes, vacuum->index_count, params->nworkers,
                              max_items, params->options & VACOPT_VERBOSE ? INFO : DEBUG2,
                              vacuum->strategy);
}

void index_vacuum_start(IndexVacuum* vacuum, Relation table, const VacuumParams* params,
                        BufferAccessStrategy strategy) {
  *vacuum = (IndexVacuum){.table = table, .strategy = strategy};
  vac_open_indexes(table, RowExclusiveLock, &vacuum->index_count, &vacuum->indexes);
  vacuum->enabled = vacuum->index_count == 0 || params->index_cleanup != VACOPTVALUE_DISABLED;
  vacuum->results = palloc0(vacuum->index_count * sizeof(IndexBulkDeleteResult*));

  int max_items = max_dead_items(table, vacuum->index_count);
  vacuum->parallel = start_workers(vacuum, params, max_items);
  if (vacuum->parallel != NULL) {
    vacuum->dead = parallel_vacuum_get_dead_items(vacuum->parallel);
  } else {
    vacuum->dead = palloc(vac_max_items_to_alloc_size(max_items));
    vacuum->dead->max_items = max_items;
    vacuum->dead->num_items = 0;
  }
  pgstat_progress_update_param(PROGRESS_VACUUM_MAX_DEAD_TUPLES, max_items);
}

static IndexVacuumInfo describe(const IndexVacuum* vacuum, int index, double rows, bool estimated) {
  return (IndexVacuumInfo){.index = vacuum->indexes[index],
                           .estimated_count = estimated,
                           .message_level = DEBUG2,
                           .num_heap_tuples = rows,
                           .strategy = vacuum->strategy};
}

static void remove_entries(IndexVacuum* vacuum) {
  double rows = vacuum->table->rd_rel->reltuples;

  pgstat_progress_update_param(PROGRESS_VACUUM_PHASE, PROGRESS_VACUUM_PHASE_VACUUM_INDEX);
  if (vacuum->parallel != NULL) {
    parallel_vacuum_bulkdel_all_indexes(vacuum->parallel, (long)rows, vacuum->rounds);
  } else {
    for (int i = 0; i < vacuum->index_count; i++) {
      IndexVacuumInfo info = describe(vacuum, i, rows, true);

      vacuum->results[i] = vac_bulkdel_one_index(&info, vacuum->results[i], vacuum->dead);
    }
  }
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
  if (RelationNeedsWAL(table)) {
    xl_heap_vacuum record = {.nunused = count};

    XLogBeginInsert();
    XLogRegisterData((char*)&record, SizeOfHeapVacuum);
    XLogRegisterBuffer(0, buffer, REGBUF_STANDARD);
    XLogRegisterBufData(0, (char*)offsets, count * (int)sizeof(OffsetNumber));
    XLogRecPtr end = XLogInsert(RM_HEAP2_ID, XLOG_HEAP2_VACUUM);
    PageSetLSN(page, end);
  }
  END_CRIT_SECTION();
  LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
}

/* A page with dead items cannot have been packed since they were collected. */
static void free_collected_items(IndexVacuum* vacuum) {
  const ItemPointerData* next = vacuum->dead->items;
  const ItemPointerData* end = next + vacuum->dead->num_items;

  while (next < end) {
    BlockNumber logical = ItemPointerGetBlockNumber(next);
    OffsetNumber offsets[MaxHeapTuplesPerPage];
    int count = 0;

    for (; next < end && ItemPointerGetBlockNumber(next) == logical; next++)
      offsets[count++] = ItemPointerGetOffsetNumber(next);

    vacuum_delay_point();
    LogicalPage page = logical_page_lock(vacuum->table, logical, vacuum->strategy);
    if (page.state != PAGE_LOOSE) elog(ERROR, "page %u lost its dead items", logical);
    LockBuffer(page.buffer, BUFFER_LOCK_UNLOCK);
    free_items(vacuum->table, page.buffer, offsets, count);
    logical_page_unpin(&page);
    pgstat_progress_update_param(PROGRESS_VACUUM_HEAP_BLKS_VACUUMED, logical);
  }
  vacuum->dead->num_items = 0;
}

static void run_round(IndexVacuum* vacuum) {
  if (vacuum->dead->num_items == 0 || !vacuum->enabled) return;
  if (vacuum->index_count > 0) remove_entries(vacuum);
  crash_point("index-entries-removed");
  pgstat_progress_update_param(PROGRESS_VACUUM_PHASE, PROGRESS_VACUUM_PHASE_VACUUM_HEAP);
  free_collected_items(vacuum);
  pgstat_progress_update_param(PROGRESS_VACUUM_PHASE, PROGRESS_VACUUM_PHASE_SCAN_HEAP);
}

void index_vacuum_add(IndexVacuum* vacuum, BlockNumber logical, const OffsetNumber* offsets,
                      int count) {
  VacDeadItems* dead = vacuum->dead;

  if (!vacuum->enabled) return;
  if (dead->num_items + count > dead->max_items) run_round(vacuum);
  for (int i = 0; i < count; i++) {
    ItemPointer tid = &dead->items[dead->num_items++];

    ItemPointerSet(tid, logical, offsets[i]);
  }
  pgstat_progress_update_param(PROGRESS_VACUUM_NUM_DEAD_TUPLES, dead->num_items);
}

static void clean_up_indexes(IndexVacuum* vacuum, double table_rows) {
  pgstat_progress_update_param(PROGRESS_VACUUM_PHASE, PROGRESS_VACUUM_PHASE_INDEX_CLEANUP);
  if (vacuum->parallel != NULL) {
    parallel_vacuum_cleanup_all_indexes(vacuum->parallel, (long)table_rows, vacuum->rounds, false);
    return;
  }
  for (int i = 0; i < vacuum->index_count; i++) {
    IndexVacuumInfo info = describe(vacuum, i, table_rows, false);

    vacuum->results[i] = vac_cleanup_one_index(&info, vacuum->results[i]);
  }
}

void index_vacuum_finish(IndexVacuum* vacuum, double table_rows) {
  run_round(vacuum);
  if (vacuum->enabled) clean_up_indexes(vacuum, table_rows);
  if (vacuum->parallel != NULL)
    parallel_vacuum_end(vacuum->parallel, vacuum->results);
  else
    pfree(vacuum->dead);

  for (int i = 0; vacuum->enabled && i < vacuum->index_count; i++) {
    const IndexBulkDeleteResult* result = vacuum->results[i];

    if (result == NULL || result->estimated_count) continue;
    vac_update_relstats(vacuum->indexes[i], result->num_pages, result->num_index_tuples, 0, false,
                        InvalidTransactionId, InvalidMultiXactId, NULL, NULL, false);
  }
  vac_close_indexes(vacuum->index_count, vacuum->indexes, NoLock);
}
