#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "pg/index/btree_size.h"
#include "pg/index/leaf_read.h"
#include "pg/inspect/index_inspect.h"

static void add_leaf(const TreePage* leaf, StorageTotals* totals, BtreeSize* as_btree) {
  int run_count = trailer_of(leaf->page)->run_count;
  EntryTuple entry;

  totals->blocks++;
  totals->loose_pages += item_count(leaf->page) > run_count;
  for (int index = 0; index < item_count(leaf->page); index++) {
    AvqEntries entries = leaf_run(leaf, index, leaf->tree->desc->natts);

    if (index < run_count) totals->packed_rows += entries.count;
    for (uint32 i = 0; i < entries.count; i++) {
      entry_form(leaf->tree, &entries, i, &entry);
      btree_size_add(as_btree, &entry.header, 1);
    }
  }
}

void index_add_totals(Relation index, StorageTotals* totals) {
  Assert(InSecurityRestrictedOperation());

  MemoryContext scratch =
      AllocSetContextCreate(CurrentMemoryContext, "avq index stats", ALLOCSET_DEFAULT_SIZES);
  BtreeSize as_btree = {0};
  LevelWalk walk;
  Tree tree;

  tree_open(&tree, index);
  as_btree.deduplicates = btree_deduplicates(tree.desc, tree.key_count, index->rd_indcollation);

  MemoryContext caller = MemoryContextSwitchTo(scratch);
  for (walk_start(&walk, 0); walk_lock(&walk, &tree, BUFFER_LOCK_SHARE); walk_advance(&walk)) {
    add_leaf(&walk.descent.at, totals, &as_btree);
    tree_page_release(&walk.descent.at);
    MemoryContextReset(scratch);
  }
  MemoryContextSwitchTo(caller);
  MemoryContextDelete(scratch);
  totals->heap_bytes += (int64)btree_size_bytes(&as_btree, 1);
}
