#include "postgres.h"

#include "commands/progress.h"
#include "commands/vacuum.h"
#include "pgstat.h"
#include "storage/indexfsm.h"
#include "utils/memutils.h"

#include "pg/compat/file_growth.h"
#include "pg/compat/server.h"
#include "pg/index/index_cleanup.h"
#include "pg/index/leaf_write.h"
#include "pg/index/merge.h"
#include "pg/index/split.h"
#include "pg/index/tree_write.h"

static bool* left_entries = NULL;

void index_cleanup_tolerate_full_disk(bool* flag) { left_entries = flag; }

static double entry_count(const TreePage* leaf) {
  double count = 0;

  for (int index = 0; index < item_count(leaf->page); index++)
    count += tree_item(leaf, index)->number;
  return count;
}

/* A concurrent build collects TIDs through the callback, so a clean leaf shows each just once. */
static bool has_dead_entries(const TreePage* leaf, const Removal* removal) {
  for (int index = 0; index < item_count(leaf->page); index++) {
    AvqEntries tids = leaf_run(leaf, index, 0);

    if (removal_finds(removal, &tids)) return true;
  }
  return false;
}

/* Without its dead entries, a run of dense keys can take more room. Releases the leaf. */
static bool make_room_in_leaf(LevelWalk* walk) {
  const TreePage* leaf = &walk->descent.at;

  if (BlockNumberIsValid(*leaf->tree->reserved)) {
    tree_split(leaf, &walk->next, false);
    return true;
  }
  tree_page_release(leaf);
  if (tree_reserve_page(leaf->tree)) return true;
  if (left_entries == NULL) {
    ereport(
        ERROR, errcode(ERRCODE_DISK_FULL),
        errmsg("index \"%s\" has to grow to lose its dead entries, but its disk is full",
               RelationGetRelationName(leaf->tree->rel)),
        errhint(
            "Free a little space. Until then, VACUUM (INDEX_CLEANUP off) can freeze the table."));
  }
  *left_entries = true;
  return false;
}

/* Releases the leaf. Returns false if it must be visited again. */
static bool clean_leaf(LevelWalk* walk, const Removal* removal, IndexBulkDeleteResult* result) {
  const TreePage* leaf = &walk->descent.at;
  double before = entry_count(leaf);

  if (has_dead_entries(leaf, removal) && !leaf_recode(leaf, removal).done) {
    if (make_room_in_leaf(walk)) return false;
    result->num_index_tuples += before;
    return true;
  }

  double after = entry_count(leaf);
  Assert(after <= before);
  result->num_index_tuples += after;
  result->tuples_removed += before - after;

  /* Waits for scans that copied entries from this page, which may have moved right since. */
  LockBuffer(leaf->buffer, BUFFER_LOCK_UNLOCK);
  Assert(no_page_is_locked());
  LockBufferForCleanup(leaf->buffer);
  tree_page_release(leaf);
  return true;
}

static IndexBulkDeleteResult* remove_dead(IndexVacuumInfo* info, IndexBulkDeleteResult* result,
                                          IndexBulkDeleteCallback is_dead, void* state) {
  Removal removal = {is_dead, state, EVERY_RUN};
  MemoryContext scratch =
      AllocSetContextCreate(CurrentMemoryContext, "avq index vacuum", ALLOCSET_DEFAULT_SIZES);
  BlockNumber reserved = InvalidBlockNumber;
  int64 leaves_done = 0;
  LevelWalk walk;
  Tree tree;

  if (result == NULL) result = palloc0(sizeof(IndexBulkDeleteResult));
  result->num_index_tuples = 0;
  tree_open_for_writing(&tree, info->index);
  tree.reserved = &reserved;
  if (info->report_progress)
    pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_TOTAL, RelationGetNumberOfBlocks(tree.rel));

  MemoryContext caller = MemoryContextSwitchTo(scratch);
  for (walk_start(&walk, 0); walk_lock(&walk, &tree, BUFFER_LOCK_EXCLUSIVE);) {
    if (clean_leaf(&walk, &removal, result)) walk_advance(&walk);
    if (info->report_progress)
      pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_DONE, ++leaves_done);
    MemoryContextReset(scratch);
    maintenance_pause();
  }
  MemoryContextSwitchTo(caller);
  MemoryContextDelete(scratch);
  return result;
}

/* This also finds the pages that a crash left unused. */
static BlockNumber offer_free_pages(IndexVacuumInfo* info, BlockNumber page_count) {
  BlockNumber free_count = 0;

  for (BlockNumber block = ROOT_PAGE + 1; block < page_count; block++) {
    maintenance_pause();

    Buffer buffer =
        ReadBufferExtended(info->index, MAIN_FORKNUM, block, RBM_NORMAL, info->strategy);
    LockBuffer(buffer, BUFFER_LOCK_SHARE);
    bool is_free = tree_page_is_free(BufferGetPage(buffer));
    UnlockReleaseBuffer(buffer);
    if (is_free && file_try_cover_free_space(info->index, block))
      RecordFreeIndexPage(info->index, block);
    free_count += is_free;
  }
  if (free_count > 0) IndexFreeSpaceMapVacuum(info->index);
  return free_count;
}

static IndexBulkDeleteResult* finish_vacuum(IndexVacuumInfo* info, IndexBulkDeleteResult* result) {
  Tree tree;

  if (info->analyze_only || result == NULL) return result;
  tree_open(&tree, info->index);
  result->pages_newly_deleted = merge_thin_pages(&tree);
  result->num_pages = RelationGetNumberOfBlocks(info->index);
  result->pages_deleted = result->pages_free = offer_free_pages(info, result->num_pages);
  return result;
}

void index_cleanup_fill_in(IndexAmRoutine* routine) {
  routine->amparallelvacuumoptions =
      VACUUM_OPTION_PARALLEL_BULKDEL | VACUUM_OPTION_PARALLEL_CLEANUP;
  routine->ambulkdelete = remove_dead;
  routine->amvacuumcleanup = finish_vacuum;
}
