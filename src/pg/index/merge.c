#include "postgres.h"

#include "commands/vacuum.h"
#include "storage/predicate.h"

#include "pg/compat/server.h"
#include "pg/index/descent.h"
#include "pg/index/merge.h"
#include "pg/index/tree_image.h"
#include "pg/index/tree_write.h"
#include "pg/index/unique.h"
#include "pg/storage/crash_point.h"

/* A fuller page would soon be split again. */
#define MAX_MERGED_SPACE (TREE_PAGE_SPACE * 3 / 4)

static bool worth_merging(Size left, Size right) {
  return left == 0 || right == 0 || left + right <= MAX_MERGED_SPACE;
}

static bool join_leaves(const TreePage* left, const TreePage* right, Page image) {
  int left_runs = trailer_of(left->page)->run_count;
  int right_runs = trailer_of(right->page)->run_count;

  trailer_of(image)->run_count = left_runs + right_runs;
  return image_add_items(image, left, 0, left_runs) &&
         image_add_items(image, right, 0, right_runs) &&
         image_add_items(image, left, left_runs, item_count(left->page)) &&
         image_add_items(image, right, right_runs, item_count(right->page));
}

static bool join_inner_pages(const TreePage* left, const TreeItem* link, const TreePage* right,
                             Page image) {
  return image_add_items(image, left, 0, item_count(left->page)) &&
         image_add_tuple(image, tree_item(right, 0)->number, &link->tuple) &&
         image_add_items(image, right, 1, item_count(right->page));
}

/* Moves the child's items to its left neighbour, and frees it. */
static bool merge_child(const TreePage* parent, int index) {
  Assert(spanning_lock_is_held(parent->tree->rel));
  Assert(buffer_is_locked_exclusively(parent->buffer) && index > 0);

  int level = trailer_of(parent->page)->level - 1;
  TreePage left = tree_lock_child(parent, index - 1, BUFFER_LOCK_EXCLUSIVE);
  TreePage right = tree_lock_child(parent, index, BUFFER_LOCK_EXCLUSIVE);
  PGAlignedBlock joined;
  PGAlignedBlock shorter;

  image_init(joined.data, level);
  /* A scan's pin must stay on the page of the entries that it has copied. */
  bool merges =
      worth_merging(used_space(left.page), used_space(right.page)) &&
      IsBufferCleanupOK(right.buffer) &&
      (level == 0 ? join_leaves(&left, &right, joined.data)
                  : join_inner_pages(&left, tree_item(parent, index), &right, joined.data));
  if (merges) {
    image_init(shorter.data, level + 1);
    image_add_items(shorter.data, parent, 0, index);
    image_add_items(shorter.data, parent, index + 1, item_count(parent->page));
    if (level == 0) PredicateLockPageCombine(parent->tree->rel, right.block, left.block);
    tree_write((PageChange[]){{parent, shorter.data}, {&left, joined.data}, {&right, NULL}}, 3);
    crash_point("index-pages-merged");
  }
  tree_page_release(&right);
  tree_page_release(&left);
  return merges;
}

static bool merge_leftward(const Tree* tree, const Probe* start, int level) {
  Descent parent;
  bool merged = false;

  spanning_lock(tree->rel);
  if (tree_descend(tree, start, ForwardScanDirection, level + 1, BUFFER_LOCK_EXCLUSIVE, &parent)) {
    int index = tree_item_for(&parent.at, item_count(parent.at.page), start, ForwardScanDirection);

    merged = index > 0 && merge_child(&parent.at, index);
    tree_page_release(&parent.at);
  }
  spanning_unlock(tree->rel);
  return merged;
}

/* Returns false if there is no such level. */
static bool merge_level(const Tree* tree, int level, BlockNumber* freed) {
  Size left_space = 0;
  bool exists = false;
  LevelWalk walk;

  for (walk_start(&walk, level); walk_lock(&walk, tree, BUFFER_LOCK_SHARE); walk_advance(&walk)) {
    Size space = used_space(walk.descent.at.page);

    tree_page_release(&walk.descent.at);
    bool merged =
        exists && worth_merging(left_space, space) && merge_leftward(tree, &walk.next, level);
    left_space = merged ? left_space + space : space;
    *freed += merged;
    exists = true;
    maintenance_pause();
  }
  return exists;
}

/* The root takes the place of its only child, unless that is a leaf. */
static bool lower_root(const Tree* tree) {
  Assert(no_page_is_locked());

  TreePage root = tree_page_lock_any(tree, ROOT_PAGE, BUFFER_LOCK_EXCLUSIVE);

  tree_page_verify(&root, ANY_LEVEL);
  bool lowers = trailer_of(root.page)->level > 1 && item_count(root.page) == 1;
  if (lowers) {
    TreePage child = tree_lock_child(&root, 0, BUFFER_LOCK_EXCLUSIVE);

    tree_write((PageChange[]){{&root, child.page}, {&child, NULL}}, 2);
    tree_page_release(&child);
  }
  tree_page_release(&root);
  return lowers;
}

BlockNumber merge_thin_pages(const Tree* tree) {
  BlockNumber freed = 0;
  BlockNumber freed_on_leaves;

  /* Only siblings merge, so joining inner pages gives their children new chances. */
  do {
    merge_level(tree, 0, &freed);
    freed_on_leaves = freed;
    for (int level = 1; merge_level(tree, level, &freed); level++) continue;
  } while (freed > freed_on_leaves);
  while (lower_root(tree)) freed++;
  return freed;
}
