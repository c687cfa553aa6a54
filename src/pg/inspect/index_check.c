/* Verifies each page's bytes, and if all are sound, the tree's shape and order. */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "pg/index/leaf_read.h"
#include "pg/index/own_order.h"
#include "pg/index/tree_write.h"
#include "pg/inspect/index_inspect.h"
#include "pg/storage/damage.h"

static const char* bytes_problem(const TreePage* at) {
  const char* problem = tree_page_problem(at->page);
  AvqEntries entries;

  if (problem != NULL) return problem;
  tree_page_verify(at, ANY_LEVEL);
  for (int index = 0; problem == NULL && index < item_count(at->page); index++) {
    problem = tree_item_problem(at->page, index);
    if (problem == NULL && is_leaf_page(at->page))
      problem = leaf_try_run(at, index, at->tree->desc->natts, &entries);
  }
  return problem;
}

static const char* page_problem(const Tree* tree, BlockNumber block) {
  Buffer buffer = damage_tolerant_read(tree->rel, block, NULL);

  if (!BufferIsValid(buffer)) return "the server refuses to read it";
  LockBuffer(buffer, BUFFER_LOCK_SHARE);

  TreePage at = {tree, buffer, block, BufferGetPage(buffer)};
  bool is_unused = block != ROOT_PAGE && tree_page_is_free(at.page);
  const char* problem = is_unused ? NULL : bytes_problem(&at);
  tree_page_release(&at);
  return problem;
}

/* Follows a list of entries or separators, which must ascend within the page's bounds. */
typedef struct Sequence {
  const Descent* page;
  bool has_previous;
  Probe previous;
  bool in_order;
} Sequence;

static void start_sequence(Sequence* sequence) {
  sequence->has_previous = false;
  if (sequence->page->has_low)
    probe_at_tuple(&sequence->previous, sequence->page->at.tree, &sequence->page->low.header);
}

static void follow(Sequence* sequence, const AvqEntries* entries) {
  const Descent* page = sequence->page;
  const Tree* tree = page->at.tree;

  for (uint32 i = 0; i < entries->count; i++) {
    if (sequence->has_previous || page->has_low)
      sequence->in_order &=
          order_of_entry(tree, entries, i, &sequence->previous) >= sequence->has_previous;
    probe_at_entry(&sequence->previous, tree, entries, i);
    sequence->has_previous = true;
  }
  if (page->has_high)
    sequence->in_order &= order_of_tuple(tree, &page->high.header, &sequence->previous) > 0;
}

static bool is_in_order(const Descent* page) {
  const TreePage* at = &page->at;
  bool is_leaf = is_leaf_page(at->page);
  Sequence sequence = {.page = page, .in_order = true};

  start_sequence(&sequence);
  for (int index = is_leaf ? 0 : 1; index < item_count(at->page); index++) {
    AvqEntries entries = is_leaf ? leaf_run(at, index, at->tree->key_count)
                                 : leaf_with_tail(at, leaf_run(at, -1, 0), index, index + 1);

    if (is_leaf && index == trailer_of(at->page)->run_count) start_sequence(&sequence);
    follow(&sequence, &entries);
  }
  return sequence.in_order;
}

static bool has_its_children(const TreePage* parent) {
  int level = trailer_of(parent->page)->level;
  BlockNumber end = RelationGetNumberOfBlocks(parent->tree->rel);
  bool sound = true;

  for (int index = 0; sound && level > 0 && index < item_count(parent->page); index++) {
    BlockNumber block = tree_item(parent, index)->number;

    if (block == parent->block || block >= end) return false;

    TreePage child = tree_page_lock_any(parent->tree, block, BUFFER_LOCK_SHARE);
    sound = !PageIsNew(child.page) && trailer_of(child.page)->level == level - 1;
    tree_page_release(&child);
  }
  return sound;
}

static bool check_level(const Tree* tree, int level, ReturnSetInfo* result, MemoryContext scratch) {
  bool sound = true;
  LevelWalk walk;

  for (walk_start(&walk, level); walk_lock(&walk, tree, BUFFER_LOCK_SHARE); walk_advance(&walk)) {
    const TreePage* at = &walk.descent.at;
    const char* problem = !is_in_order(&walk.descent) ? "its entries are out of order"
                          : !has_its_children(at)     ? "one of its children is missing"
                                                      : NULL;

    tree_page_release(at);
    if (problem != NULL) inspect_report(result, tree->rel, at->block, problem);
    sound = sound && problem == NULL;
    MemoryContextReset(scratch);
  }
  return sound;
}

static int root_level(const Tree* tree) {
  TreePage root = tree_page_lock_any(tree, ROOT_PAGE, BUFFER_LOCK_SHARE);
  int level = trailer_of(root.page)->level;

  tree_page_release(&root);
  return level;
}

void index_check(Relation index, ReturnSetInfo* result) {
  Assert(InSecurityRestrictedOperation());

  MemoryContext scratch =
      AllocSetContextCreate(CurrentMemoryContext, "avq index check", ALLOCSET_DEFAULT_SIZES);
  BlockNumber end = RelationGetNumberOfBlocks(index);
  bool sound = end > 0;
  Tree tree;

  tree_open(&tree, index);
  if (!sound) inspect_report(result, index, ROOT_PAGE, "the index has no pages");

  const char* wrong_order = own_order_problem(index);
  if (wrong_order != NULL) inspect_report(result, index, ROOT_PAGE, wrong_order);

  MemoryContext caller = MemoryContextSwitchTo(scratch);
  for (BlockNumber block = 0; block < end; block++) {
    const char* problem = page_problem(&tree, block);

    if (problem != NULL) inspect_report(result, index, block, problem);
    sound = sound && problem == NULL;
    MemoryContextReset(scratch);
    CHECK_FOR_INTERRUPTS();
  }
  /* A level can be walked only if those above it are sound. */
  for (int level = sound ? root_level(&tree) : -1; sound && level >= 0; level--)
    sound = check_level(&tree, level, result, scratch);
  MemoryContextSwitchTo(caller);
  MemoryContextDelete(scratch);
}
