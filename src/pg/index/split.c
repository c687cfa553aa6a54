#include "postgres.h"

#include "storage/predicate.h"
#include "utils/memutils.h"

#include "pg/index/leaf_write.h"
#include "pg/index/split.h"
#include "pg/index/tree_image.h"
#include "pg/index/tree_write.h"
#include "pg/storage/crash_point.h"

/* Neither side can overflow, since each takes some of the page's items as they are. */
typedef struct Halves {
  PGAlignedBlock left;
  PGAlignedBlock right;
  EntryTuple separator;
} Halves;

/* The first of the items [0, count) that goes to the right. There are at least two. */
static int choose_cut(const TreePage* at, int count, const Probe* probe, bool in_one_place) {
  Assert(count >= 2);

  Size total = 0;
  Size left = tree_item_size(at->page, 0);
  int cut = 1;

  if (in_one_place) {
    cut = tree_item_for(at, count, probe, ForwardScanDirection) + 1;
    return Max(Min(cut, count - 1), 1);
  }
  for (int i = 0; i < count; i++) total += tree_item_size(at->page, i);
  for (; cut < count - 1 && 2 * left + tree_item_size(at->page, cut) < total; cut++)
    left += tree_item_size(at->page, cut);
  return cut;
}

static void halve_inner_page(const TreePage* at, int cut, Halves* halves) {
  const TreeItem* first = tree_item(at, cut);

  memcpy(&halves->separator, &first->tuple, IndexTupleSize(&first->tuple));
  image_add_items(halves->left.data, at, 0, cut);
  image_add_tuple(halves->right.data, first->number, NULL);
  image_add_items(halves->right.data, at, cut + 1, item_count(at->page));
}

static void separate_before(const TreePage* leaf, const IndexTupleData* first, Halves* halves) {
  EntryTuple last;
  Probe probe;

  probe_at_tuple(&probe, leaf->tree, first);
  Slice before = leaf_slice(leaf, NULL, &probe, BackwardScanDirection, leaf->tree->desc->natts);
  if (before.entries.count == 0) tree_page_damaged(leaf, "its entries are out of order");
  entry_form(leaf->tree, &before.entries, before.entries.count - 1, &last);
  entry_form_separator(leaf->tree, &last.header, first, &halves->separator);
}

static void halve_between_runs(const TreePage* leaf, int cut, Halves* halves) {
  const IndexTupleData* first = &tree_item(leaf, cut)->tuple;
  int run_count = trailer_of(leaf->page)->run_count;
  Probe probe;

  probe_at_tuple(&probe, leaf->tree, first);
  int tail_cut = leaf_search_tail(leaf, &probe);

  image_add_items(halves->left.data, leaf, 0, cut);
  image_add_items(halves->left.data, leaf, run_count, tail_cut);
  trailer_of(halves->left.data)->run_count = cut;
  image_add_items(halves->right.data, leaf, cut, run_count);
  image_add_items(halves->right.data, leaf, tail_cut, item_count(leaf->page));
  trailer_of(halves->right.data)->run_count = run_count - cut;
  separate_before(leaf, first, halves);
}

/* Coding it again could make it larger, so the run keeps its body, and fewer entries count. */
static void add_shortened_run(Page image, const TreePage* leaf, uint32 count) {
  const TreeItem* run = tree_item(leaf, 0);
  Size rest = ITEM_HEADER_SIZE + IndexTupleSize(&run->tuple);

  image_insert(image, 0, count, &run->tuple, (const char*)run + rest,
               tree_item_size(leaf->page, 0) - rest);
  trailer_of(image)->run_count = 1;
}

/* For a leaf of at most one run: as many of its last entries move as are sure to fit. */
static void halve_entries(const TreePage* leaf, Halves* halves) {
  const Tree* tree = leaf->tree;
  int run_count = trailer_of(leaf->page)->run_count;
  AvqEntries run = leaf_run(leaf, run_count - 1, tree->desc->natts);
  AvqEntries all = leaf_with_tail(leaf, run, run_count, item_count(leaf->page));
  uint32 moved = all.count / 2;
  EntryTuple first;
  Probe probe;

  if (moved == 0) tree_page_damaged(leaf, "it is full, but has no entries to move");
  for (; !leaf_add_runs(tree, halves->right.data, entries_part(&all, all.count - moved, all.count));
       moved /= 2)
    image_init(halves->right.data, 0);

  entry_form(tree, &all, all.count - moved, &first);
  probe_at_tuple(&probe, tree, &first.header);
  uint32 staying = entries_search(tree, &run, 0, run.count, &probe);
  if (staying > 0) add_shortened_run(halves->left.data, leaf, staying);
  image_add_items(halves->left.data, leaf, run_count, leaf_search_tail(leaf, &probe));
  separate_before(leaf, &first.header, halves);
}

static void halve(const TreePage* at, const Probe* probe, bool in_one_place, Halves* halves) {
  const TreeTrailer* trailer = trailer_of(at->page);

  image_init(halves->left.data, trailer->level);
  image_init(halves->right.data, trailer->level);
  if (trailer->level > 0)
    halve_inner_page(at, choose_cut(at, item_count(at->page), probe, in_one_place), halves);
  else if (trailer->run_count >= 2)
    halve_between_runs(at, choose_cut(at, trailer->run_count, probe, in_one_place), halves);
  else
    halve_entries(at, halves);
}

static void write_halves(const TreePage* parent, int index, const TreePage* left, Halves* halves) {
  Assert(tree_item(parent, index)->number == left->block);

  TreePage right = tree_take_page(parent->tree);
  PGAlignedBlock image;

  crash_point("index-page-taken");
  memcpy(image.data, parent->page, BLCKSZ);
  image_insert(image.data, index + 1, right.block, &halves->separator.header, NULL, 0);
  tree_write(
      (PageChange[]){{parent, image.data}, {left, halves->left.data}, {&right, halves->right.data}},
      3);
  if (is_leaf_page(left->page)) PredicateLockPageSplit(parent->tree->rel, left->block, right.block);
  tree_page_release(&right);
  crash_point(is_leaf_page(left->page) ? "index-leaf-split" : "index-inner-split");
}

/* The root's contents move down to its only child, which can then be split like any other page. */
static void grow_root(const TreePage* root) {
  Assert(root->block == ROOT_PAGE);

  TreePage child = tree_take_page(root->tree);
  PGAlignedBlock old_image;
  PGAlignedBlock new_image;

  memcpy(old_image.data, root->page, BLCKSZ);
  image_init(new_image.data, trailer_of(root->page)->level + 1);
  image_add_tuple(new_image.data, child.block, NULL);
  tree_write((PageChange[]){{root, new_image.data}, {&child, old_image.data}}, 2);
  tree_page_release(&child);
  crash_point("index-root-grown");
}

/* Returns false if the parent has no room for another separator. */
static bool split_child(const TreePage* parent, BlockNumber block, uint32 checksum,
                        const Probe* probe, bool in_one_place) {
  Assert(buffer_is_locked_exclusively(parent->buffer));

  int index = tree_item_for(parent, item_count(parent->page), probe, ForwardScanDirection);
  TreePage child = tree_lock_child(parent, index, BUFFER_LOCK_EXCLUSIVE);
  bool has_room = true;

  /* If it has changed while it was unlocked, it may have room now. */
  if (child.block == block && trailer_of(child.page)->checksum == checksum) {
    MemoryContext scratch =
        AllocSetContextCreate(CurrentMemoryContext, "avq split", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(scratch);
    Halves* halves = palloc(sizeof(Halves));

    halve(&child, probe, in_one_place, halves);
    has_room = space_for_tuple(&halves->separator.header) <= PageGetExactFreeSpace(parent->page);
    if (has_room) write_halves(parent, index, &child, halves);
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(scratch);
  }
  tree_page_release(&child);
  return has_room;
}

void tree_split(const TreePage* full, const Probe* probe, bool in_one_place) {
  Assert(buffer_is_locked_exclusively(full->buffer));

  TreeTrailer seen = *trailer_of(full->page);
  Descent parent;

  if (full->block == ROOT_PAGE) grow_root(full);
  tree_page_release(full);
  if (full->block == ROOT_PAGE || !tree_descend(full->tree, probe, ForwardScanDirection,
                                                seen.level + 1, BUFFER_LOCK_EXCLUSIVE, &parent))
    return;

  if (split_child(&parent.at, full->block, seen.checksum, probe, in_one_place))
    tree_page_release(&parent.at);
  else
    tree_split(&parent.at, probe, in_one_place && !parent.has_high);
}
