#include "postgres.h"

#include "miscadmin.h"

#include "pg/index/descent.h"

int tree_item_for(const TreePage* at, int end, const Probe* probe, ScanDirection direction) {
  int first = trailer_of(at->page)->level > 0 ? 1 : 0;

  return tree_page_search(at, first, end, probe, ScanDirectionIsBackward(direction)) - 1;
}

TreePage tree_lock_child(const TreePage* parent, int index, int mode) {
  Assert(buffer_is_locked(parent->buffer) && !is_leaf_page(parent->page));

  BlockNumber block = tree_item(parent, index)->number;

  /* Waiting for a lock that we hold could not even be cancelled. */
  if (block == parent->block) tree_page_damaged(parent, "it is its own child");

  TreePage child = tree_page_lock_any(parent->tree, block, mode);
  tree_page_verify(&child, trailer_of(parent->page)->level - 1);
  return child;
}

static TreePage lock_root(const Tree* tree, int level, int mode) {
  TreePage root = tree_page_lock_any(tree, ROOT_PAGE, BUFFER_LOCK_SHARE);

  if (mode == BUFFER_LOCK_EXCLUSIVE && trailer_of(root.page)->level == level) {
    LockBuffer(root.buffer, BUFFER_LOCK_UNLOCK);
    LockBuffer(root.buffer, mode);
  }
  tree_page_verify(&root, ANY_LEVEL);
  return root;
}

static void note_bound(const TreePage* at, int index, bool* exists, EntryTuple* bound) {
  if (index == 0 || index == item_count(at->page)) return;

  const IndexTupleData* separator = &tree_item(at, index)->tuple;
  memcpy(bound, separator, IndexTupleSize(separator));
  *exists = true;
}

bool tree_descend(const Tree* tree, const Probe* probe, ScanDirection direction, int level,
                  int mode, Descent* descent) {
  /* The root is every page's ancestor, and a parent is never locked after its child. */
  Assert(no_page_is_locked());
  CHECK_FOR_INTERRUPTS();

  TreePage at = lock_root(tree, level, mode);
  if (trailer_of(at.page)->level < level) {
    tree_page_release(&at);
    return false;
  }

  descent->has_low = descent->has_high = false;
  for (int above = trailer_of(at.page)->level - level; above > 0; above--) {
    int index = tree_item_for(&at, item_count(at.page), probe, direction);

    note_bound(&at, index, &descent->has_low, &descent->low);
    note_bound(&at, index + 1, &descent->has_high, &descent->high);

    TreePage child = tree_lock_child(&at, index, above == 1 ? mode : BUFFER_LOCK_SHARE);
    tree_page_release(&at);
    at = child;
  }
  Assert(trailer_of(at.page)->level == level);
  descent->at = at;
  return true;
}

void walk_start(LevelWalk* walk, int level) {
  walk->level = level;
  walk->ended = false;
  walk->next.count = 0;
  walk->next.tid = BEFORE_ALL_TIDS;
}

bool walk_lock(LevelWalk* walk, const Tree* tree, int mode) {
  return !walk->ended &&
         tree_descend(tree, &walk->next, ForwardScanDirection, walk->level, mode, &walk->descent);
}

void walk_advance(LevelWalk* walk) {
  walk->ended = !walk->descent.has_high;
  if (walk->ended) return;
  walk->next_tuple = walk->descent.high;
  probe_at_tuple(&walk->next, walk->descent.at.tree, &walk->next_tuple.header);
}
