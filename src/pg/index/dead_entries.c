#include "postgres.h"

#include "access/tableam.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/index/dead_entries.h"
#include "pg/index/leaf_write.h"
#include "pg/storage/standby.h"

void dead_entries_add(DeadEntries* dead, uint64 tid) {
  if (dead->count == dead->capacity) {
    dead->capacity = Max(2 * dead->capacity, 32);
    dead->tids = dead->tids == NULL ? palloc(dead->capacity * sizeof(uint64))
                                    : repalloc(dead->tids, dead->capacity * sizeof(uint64));
  }
  dead->tids[dead->count++] = tid;
}

static int compare_numbers(const void* left, const void* right) {
  return (*(const uint64*)left > *(const uint64*)right) -
         (*(const uint64*)left < *(const uint64*)right);
}

static void sort_tids(DeadEntries* dead) {
  qsort(dead->tids, dead->count, sizeof(uint64), compare_numbers);
}

static bool is_listed(ItemPointer tid, void* list) {
  const DeadEntries* dead = list;
  uint64 number = tid_number(tid);

  return bsearch(&number, dead->tids, dead->count, sizeof(uint64), compare_numbers) != NULL;
}

/* A heap expects a request to hold at least one entry that can be deleted. */
static bool has_dead_row(Relation table, const TM_IndexDeleteOp* request) {
  bool all_dead = false;

  for (int i = 0; i < request->ndeltids && !all_dead; i++) {
    ItemPointerData tid = request->deltids[i].tid;

    table_index_fetch_tuple_check(table, &tid, SnapshotSelf, &all_dead);
  }
  return all_dead;
}

/* A TID may have gone to a new row since it was noted, so the table is asked again. */
static void keep_confirmed(DeadEntries* dead, const TreePage* leaf, Relation table,
                           const Slice* slice) {
  /* The lock keeps VACUUM from giving these TIDs away between the answer and their removal. */
  Assert(buffer_is_locked_exclusively(leaf->buffer));

  const AvqEntries* entries = &slice->entries;
  TM_IndexDeleteOp request = {.irel = leaf->tree->rel,
                              .iblknum = leaf->block,
                              .deltids = palloc(entries->count * sizeof(TM_IndexDelete)),
                              .status = palloc0(entries->count * sizeof(TM_IndexStatus))};

  for (uint32 i = 0; i < entries->count; i++) {
    TM_IndexDelete entry = {tid_of_number(entries->tids[i]), (int16)i};

    /* Only for messages about damage. A run's entries have no line pointers of their own. */
    request.status[i].idxoffnum = (OffsetNumber)(FirstOffsetNumber + Max(slice->run, 0));
    if (is_listed(&entry.tid, dead)) request.deltids[request.ndeltids++] = entry;
  }
  dead->count = 0;
  if (!has_dead_row(table, &request)) return;

  standbys_require_newer_than(table, table_index_delete_tuples(table, &request));
  for (uint32 i = 0; i < entries->count; i++)
    if (request.status[i].knowndeletable) dead_entries_add(dead, entries->tids[i]);
  sort_tids(dead);
}

void dead_entries_remove(DeadEntries* dead, Relation index, Relation table, const Probe* probe) {
  MemoryContext scratch =
      AllocSetContextCreate(CurrentMemoryContext, "avq dead entries", ALLOCSET_DEFAULT_SIZES);
  MemoryContext caller = MemoryContextSwitchTo(scratch);
  Descent leaf;
  Tree tree;

  sort_tids(dead);
  tree_open_for_writing(&tree, index);
  tree_descend(&tree, probe, ForwardScanDirection, 0, BUFFER_LOCK_EXCLUSIVE, &leaf);

  Slice slice = leaf_slice(&leaf.at, NULL, probe, ForwardScanDirection, tree.key_count);
  keep_confirmed(dead, &leaf.at, table, &slice);
  if (dead->count > 0) leaf_recode(&leaf.at, &(Removal){is_listed, dead, slice.run});
  tree_page_release(&leaf.at);

  dead->count = 0;
  MemoryContextSwitchTo(caller);
  MemoryContextDelete(scratch);
}
