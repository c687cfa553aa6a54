#include "postgres.h"

#include "access/heapam.h"
#include "access/xact.h"
#include "access/xlog.h"
#include "executor/executor.h"
#include "storage/lmgr.h"
#include "storage/procarray.h"
#include "utils/snapmgr.h"

#include "pg/compat/heap_prune.h"
#include "pg/settings.h"
#include "pg/storage/logical_page.h"
#include "pg/table/table_method.h"
#include "pg/vacuum/eager.h"
#include "pg/vacuum/pack.h"

static ExecutorStart_hook_type next_start = NULL;

/* Collapsing HOT chains needs no index vacuum, and lets updated pages be packed again. */
static void prune_pages(Relation rel) {
  BlockNumber end = meta_counts(rel).logical_end;
  MapReader reader;

  map_reader_start(&reader, rel, MAP_FORWARD);
  for (BlockNumber logical = 0; logical < end; logical++) {
    if (!entry_is_loose(map_reader_get(&reader, logical))) continue;

    LogicalPage page = logical_page_lock(rel, logical, NULL);
    if (page.state != PAGE_LOOSE) {
      logical_page_unlock(&page);
      continue;
    }
    LockBuffer(page.buffer, BUFFER_LOCK_UNLOCK);
    if (ConditionalLockBufferForCleanup(page.buffer)) {
      heap_prune_page(rel, page.buffer);
      LockBuffer(page.buffer, BUFFER_LOCK_UNLOCK);
    }
    logical_page_unpin(&page);
  }
}

static void pack_if_unclaimed(Relation rel) {
  if (!is_avq_table(rel) || RELATION_IS_OTHER_TEMP(rel) ||
      !ConditionalLockRelation(rel, ShareUpdateExclusiveLock))
    return;

  /* Pruning a temporary table's TOAST would take no notice of this connection's open cursors. */
  PackOptions options = {.oldest_xmin = GetOldestNonRemovableTransactionId(rel),
                         .keeps_long_values = RelationUsesLocalBuffers(rel)};
  prune_pages(rel);
  pack_table(rel, NULL, &options, &(PackResult){0});
  UnlockRelation(rel, ShareUpdateExclusiveLock);
}

static void pack_tables(List* range_table) {
  ListCell* cell;

  if (RecoveryInProgress()) return;
  foreach (cell, range_table) {
    const RangeTblEntry* entry = lfirst(cell);

    if (entry->rtekind != RTE_RELATION) continue;

    Relation rel = relation_open(entry->relid, NoLock);
    pack_if_unclaimed(rel);
    relation_close(rel, NoLock);
  }
}

static void on_executor_start(QueryDesc* query, int flags) {
  if (settings.debug_pack_eagerly && !(flags & EXEC_FLAG_EXPLAIN_ONLY) && !IsInParallelMode())
    pack_tables(query->plannedstmt->rtable);
  (next_start != NULL ? next_start : standard_ExecutorStart)(query, flags);
}

void eager_install_hook(void) {
  next_start = ExecutorStart_hook;
  ExecutorStart_hook = on_executor_start;
}
