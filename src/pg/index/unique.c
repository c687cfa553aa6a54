#include "postgres.h"

#include "access/tableam.h"
#include "storage/predicate.h"
#include "utils/snapmgr.h"

#include "pg/index/dead_entries.h"
#include "pg/index/insert.h"
#include "pg/index/leaf_read.h"
#include "pg/index/unique.h"

typedef struct Search {
  const Tree* tree;
  Relation table;
  const Probe* own;
  bool is_speculative;
  Probe key; /* before all of its entries */

  bool found_rival;
  SnapshotData rival; /* says who has yet to commit */
  BlockNumber rival_leaf;
  DeadEntries dead;
} Search;

static bool row_is_visible(const Search* search, uint64 number, Snapshot snapshot, bool* all_dead) {
  ItemPointerData tid = tid_of_number(number);

  return table_index_fetch_tuple_check(search->table, &tid, snapshot, all_dead);
}

/* The leaf's lock keeps VACUUM from giving these TIDs to other rows. Returns whether to go on. */
static bool search_slice(Search* search, const Descent* leaf, Probe* from) {
  Assert(buffer_is_locked_exclusively(leaf->at.buffer) || spanning_lock_is_held(search->tree->rel));

  const Tree* tree = search->tree;
  Slice slice = leaf_slice(&leaf->at, descent_edge(leaf, ForwardScanDirection), from,
                           ForwardScanDirection, tree->key_count);

  for (uint32 i = 0; i < slice.entries.count; i++) {
    bool all_dead = false;

    if (order_of_entry_key(tree, &slice.entries, i, &search->key) != 0) return false;
    search->found_rival = row_is_visible(search, slice.entries.tids[i], &search->rival, &all_dead);
    search->rival_leaf = leaf->at.block;
    if (search->found_rival) return false;
    if (all_dead) dead_entries_add(&search->dead, slice.entries.tids[i]);
  }
  if (slice.next == NULL || order_of_tuple_key(tree, slice.next, &search->key) != 0) return false;
  probe_at_tuple(from, tree, slice.next);
  return true;
}

static bool rival_is_undecided(const Search* search) {
  return TransactionIdIsValid(search->rival.xmin) || TransactionIdIsValid(search->rival.xmax);
}

/* A concurrent build also inserts entries for rows that have died since it saw them. */
static bool is_blocked(const Search* search) {
  return search->found_rival && !search->is_speculative &&
         (rival_is_undecided(search) ||
          row_is_visible(search, search->own->tid, SnapshotSelf, NULL));
}

static bool key_spans_leaves(const Search* search, const Descent* first) {
  return first->has_high &&
         order_of_tuple_key(search->tree, &first->high.header, &search->key) == 0;
}

typedef enum Outcome { INSERTED, BLOCKED, SPANS_LEAVES, MADE_ROOM } Outcome;

static Outcome try_in_one_leaf(Search* search, const IndexTupleData* tuple) {
  Probe from = search->key;
  Descent leaf;

  tree_descend(search->tree, &from, ForwardScanDirection, 0, BUFFER_LOCK_EXCLUSIVE, &leaf);
  if (key_spans_leaves(search, &leaf)) {
    tree_page_release(&leaf.at);
    return SPANS_LEAVES;
  }
  while (search_slice(search, &leaf, &from)) continue;
  if (is_blocked(search)) {
    tree_page_release(&leaf.at);
    return BLOCKED;
  }
  return insert_into_leaf(&leaf.at, tuple, search->own) ? INSERTED : MADE_ROOM;
}

static Outcome try_across_leaves(Search* search, const IndexTupleData* tuple) {
  Assert(spanning_lock_is_held(search->tree->rel));

  Probe from = search->key;
  Descent leaf;

  for (bool more = true; more;) {
    tree_descend(search->tree, &from, ForwardScanDirection, 0, BUFFER_LOCK_SHARE, &leaf);
    more = search_slice(search, &leaf, &from);
    tree_page_release(&leaf.at);
  }
  if (is_blocked(search)) return BLOCKED;
  insert_entry(search->tree, tuple, search->own);
  return INSERTED;
}

static Outcome try_once(Search* search, const IndexTupleData* tuple) {
  search->found_rival = false;
  search->dead.count = 0;

  Outcome outcome = try_in_one_leaf(search, tuple);
  if (outcome != SPANS_LEAVES) return outcome;

  /* The separator may have gone before we had the lock. */
  spanning_lock(search->tree->rel);
  outcome = try_in_one_leaf(search, tuple);
  if (outcome == SPANS_LEAVES) outcome = try_across_leaves(search, tuple);
  spanning_unlock(search->tree->rel);
  return outcome;
}

static void report_duplicate(const Search* search) {
  Assert(no_page_is_locked());

  Relation index = search->tree->rel;

  /* A serializable transaction that saw no such key must learn that it can try again. */
  CheckForSerializableConflictIn(index, NULL, search->rival_leaf);

  char* key =
      BuildIndexValueDescription(index, (Datum*)search->key.values, (bool*)search->key.nulls);
  ereport(ERROR, errcode(ERRCODE_UNIQUE_VIOLATION),
          errmsg("duplicate key value violates unique constraint \"%s\"",
                 RelationGetRelationName(index)),
          key != NULL ? errdetail("Key %s already exists.", key) : 0,
          errtableconstraint(search->table, RelationGetRelationName(index)));
}

static void wait_for_rival(const Search* search) {
  const SnapshotData* rival = &search->rival;
  TransactionId xid = TransactionIdIsValid(rival->xmin) ? rival->xmin : rival->xmax;
  ItemPointerData own = tid_of_number(search->own->tid);

  /* The rival may need either lock before it can end. */
  Assert(no_page_is_locked() && !spanning_lock_is_held(search->tree->rel));
  /* A speculative row may be withdrawn long before its transaction ends. */
  if (rival->speculativeToken != 0)
    SpeculativeInsertionWait(xid, rival->speculativeToken);
  else
    XactLockTableWait(xid, search->table, &own, XLTW_InsertIndex);
}

bool insert_unique(const Tree* tree, Relation table, const IndexTupleData* tuple,
                   const Probe* probe, bool is_speculative) {
  Search search = {
      .is_speculative = is_speculative, .tree = tree, .table = table, .own = probe, .key = *probe};
  Outcome outcome;

  search.key.tid = BEFORE_ALL_TIDS;
  InitDirtySnapshot(search.rival);
  while ((outcome = try_once(&search, tuple)) != INSERTED) {
    if (outcome == MADE_ROOM) continue;
    if (!rival_is_undecided(&search)) report_duplicate(&search);
    wait_for_rival(&search);
  }

  if (dead_entries_are_many(&search.dead)) {
    search.key.tid = search.dead.tids[0];
    dead_entries_remove(&search.dead, tree->rel, table, &search.key);
  }
  return !search.found_rival;
}
