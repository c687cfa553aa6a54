#include "postgres.h"

#include "nodes/execnodes.h"
#include "storage/predicate.h"
#include "utils/memutils.h"

#include "pg/index/insert.h"
#include "pg/index/leaf_write.h"
#include "pg/index/split.h"
#include "pg/index/tree_write.h"
#include "pg/index/unique.h"

enum {
  /* An insert logs the line pointers that it shifts. */
  MAX_TAIL_LENGTH = 128,
  /* With less room for a tail, the leaf would be re-coded too often. */
  MIN_TAIL_SPACE = 640,
};

bool insert_into_leaf(const TreePage* leaf, const IndexTupleData* tuple, const Probe* probe) {
  Assert(buffer_is_locked_exclusively(leaf->buffer) && is_leaf_page(leaf->page));

  int tail_length = item_count(leaf->page) - trailer_of(leaf->page)->run_count;
  Size needed = space_for_tuple(tuple);

  CheckForSerializableConflictIn(leaf->tree->rel, NULL, leaf->block);
  if (tail_length >= MAX_TAIL_LENGTH || needed > PageGetExactFreeSpace(leaf->page)) {
    Recoding recoding = tail_length > 0 ? leaf_recode(leaf, NULL) : (Recoding){0};

    if (!recoding.done || PageGetExactFreeSpace(leaf->page) < Max(needed, MIN_TAIL_SPACE)) {
      tree_split(leaf, probe, recoding.tail_was_in_one_place);
      return false;
    }
  }
  tree_write_entry(leaf, leaf_search_tail(leaf, probe), tuple);
  tree_page_release(leaf);
  return true;
}

void insert_entry(const Tree* tree, const IndexTupleData* tuple, const Probe* probe) {
  Descent leaf;

  do {
    tree_descend(tree, probe, ForwardScanDirection, 0, BUFFER_LOCK_EXCLUSIVE, &leaf);
  } while (!insert_into_leaf(&leaf.at, tuple, probe));
}

/* Kept for the length of a statement. */
typedef struct Inserter {
  Tree tree;
  MemoryContext scratch;
} Inserter;

static Inserter* inserter_for(Relation index, IndexInfo* info) {
  if (info->ii_AmCache == NULL) {
    MemoryContext caller = MemoryContextSwitchTo(info->ii_Context);
    Inserter* inserter = palloc(sizeof(Inserter));

    tree_open_for_writing(&inserter->tree, index);
    inserter->scratch =
        AllocSetContextCreate(info->ii_Context, "avq insert", ALLOCSET_DEFAULT_SIZES);
    info->ii_AmCache = inserter;
    MemoryContextSwitchTo(caller);
  }
  return info->ii_AmCache;
}

bool index_insert_row(Relation index, Datum* values, bool* nulls, ItemPointer tid, Relation table,
                      IndexUniqueCheck uniqueness, bool key_is_unchanged, IndexInfo* info) {
  Inserter* inserter = inserter_for(index, info);
  const Tree* tree = &inserter->tree;
  MemoryContext caller = MemoryContextSwitchTo(inserter->scratch);
  IndexTuple tuple = index_form_tuple(tree->desc, values, nulls);
  bool may_have_rivals =
      index->rd_index->indnullsnotdistinct || memchr(nulls, true, tree->key_count) == NULL;
  bool is_unique = true;
  Probe probe;

  /* The server gives deferrable constraints to B-trees alone. */
  if (uniqueness == UNIQUE_CHECK_EXISTING) elog(ERROR, "avq_btree cannot defer a uniqueness check");
  entry_check_size(index, table, IndexTupleSize(tuple));
  tuple->t_tid = *tid;
  probe_at_tuple(&probe, tree, tuple);
  if (uniqueness == UNIQUE_CHECK_NO || !may_have_rivals)
    insert_entry(tree, tuple, &probe);
  else
    is_unique = insert_unique(tree, table, tuple, &probe, uniqueness == UNIQUE_CHECK_PARTIAL);

  Assert(no_page_is_locked() && !spanning_lock_is_held(index));
  MemoryContextSwitchTo(caller);
  MemoryContextReset(inserter->scratch);
  return is_unique;
}
