#include "postgres.h"

#include "access/heapam.h"
#include "access/heapam_xlog.h"
#include "utils/snapmgr.h"

#include "pg/compat/server.h"
#include "pg/table/index_delete.h"
#include "pg/table/row_search.h"

/* A speculative ("bottom-up") request is worth only a few page reads. */
enum { MAX_SPECULATIVE_PAGES = 6 };

/* The entries that lead to one logical page. */
typedef struct EntryGroup {
  TM_IndexDelete* entries;
  int count;
  int promising;
} EntryGroup;

static int compare_tids(const void* left, const void* right) {
  return ItemPointerCompare(&((TM_IndexDelete*)left)->tid, &((TM_IndexDelete*)right)->tid);
}

static int compare_promise(const void* left_group, const void* right_group) {
  const EntryGroup* left = left_group;
  const EntryGroup* right = right_group;

  if (left->promising != right->promising) return right->promising - left->promising;
  if (left->count != right->count) return right->count - left->count;
  return compare_tids(left->entries, right->entries);
}

static BlockNumber page_of(const TM_IndexDelete* entry) {
  return ItemPointerGetBlockNumber(&entry->tid);
}

static int group_by_page(TM_IndexDeleteOp* request, EntryGroup* groups) {
  int count = 0;

  qsort(request->deltids, request->ndeltids, sizeof(TM_IndexDelete), compare_tids);
  for (int i = 0; i < request->ndeltids; i++) {
    TM_IndexDelete* entry = &request->deltids[i];

    if (i == 0 || page_of(entry) != page_of(entry - 1)) groups[count++] = (EntryGroup){entry, 0, 0};
    groups[count - 1].count++;
    groups[count - 1].promising += request->status[entry->id].promising;
  }
  return count;
}

static bool chain_is_dead(Relation rel, const LogicalPage* page, OffsetNumber root,
                          Snapshot not_removable) {
  HotChain chain = hot_chain_from(root);
  HeapTupleData version;

  return !hot_chain_find_visible(&chain, rel, page, not_removable, &version, NULL);
}

static void note_removers(Relation rel, const LogicalPage* page, OffsetNumber root,
                          TransactionId* newest) {
  HotChain chain = hot_chain_from(root);
  HeapTupleData version;

  while (hot_chain_next(&chain, rel, page, &version)) heap_note_remover(version.t_data, newest);
}

/* Returns the index space that the group's newly deletable entries take. Packed rows are alive. */
static int examine_group(Relation rel, TM_IndexDeleteOp* request, const EntryGroup* group,
                         TransactionId* newest) {
  LogicalPage page = logical_page_lock(rel, page_of(group->entries), NULL);
  SnapshotData not_removable;
  int freed = 0;

  InitNonVacuumableSnapshot(not_removable, GlobalVisTestFor(rel));
  for (int i = 0; page.state == PAGE_LOOSE && i < group->count; i++) {
    TM_IndexStatus* status = &request->status[group->entries[i].id];
    OffsetNumber root = ItemPointerGetOffsetNumber(&group->entries[i].tid);

    if (!status->knowndeletable) {
      if (!chain_is_dead(rel, &page, root, &not_removable)) continue;
      status->knowndeletable = true;
      freed += status->freespace;
    }
    note_removers(rel, &page, root, newest);
  }
  logical_page_unlock(&page);
  return freed;
}

/* The index must be left with no entries to go through if none can be deleted. */
static void drop_undeletable_tail(TM_IndexDeleteOp* request) {
  while (request->ndeltids > 0 &&
         !request->status[request->deltids[request->ndeltids - 1].id].knowndeletable)
    request->ndeltids--;
}

TransactionId index_find_deletable(Relation rel, TM_IndexDeleteOp* request) {
  EntryGroup* groups = palloc(request->ndeltids * sizeof(EntryGroup));
  int group_count = group_by_page(request, groups);
  TransactionId newest = InvalidTransactionId;
  int freed = 0;

  if (request->bottomup) {
    qsort(groups, group_count, sizeof(EntryGroup), compare_promise);
    group_count = Min(group_count, MAX_SPECULATIVE_PAGES);
  }
  for (int i = 0; i < group_count; i++) {
    int gained = examine_group(rel, request, &groups[i], &newest);

    freed += gained;
    if (request->bottomup && (gained == 0 || freed >= request->bottomupfreespace)) break;
  }
  pfree(groups);
  drop_undeletable_tail(request);
  return newest;
}
