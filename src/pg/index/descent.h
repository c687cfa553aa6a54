/*
 * Finds pages. They have no links to their neighbours: a reader locks each child before it lets go
 * of the parent, and reaches the next page by descending again to the bound of the last. So nobody
 * ever holds a stale page number, and pages can be split, merged and reused at once.
 */
#ifndef AVQ_DESCENT_H
#define AVQ_DESCENT_H

#include "access/sdir.h"

#include "pg/index/tree_page.h"

/* The page holds the entries from `low` up to, but not including, `high`. */
typedef struct Descent {
  TreePage at;
  bool has_low;
  bool has_high;
  EntryTuple low;
  EntryTuple high;
} Descent;

/*
 * Locks the page of that level at which a scan from the probe starts: one going forward takes the
 * entries that are not before the probe, and one going backward takes the others. Hold no page of
 * the index. Returns false if the root is on a lower level.
 */
bool tree_descend(const Tree* tree, const Probe* probe, ScanDirection direction, int level,
                  int mode, Descent* descent);

/* The index of the child or run, among the items [0, end), where that scan starts; or -1. */
int tree_item_for(const TreePage* at, int end, const Probe* probe, ScanDirection direction);
TreePage tree_lock_child(const TreePage* parent, int index, int mode);

/* Visits the pages of one level from left to right, holding nothing between them. */
typedef struct LevelWalk {
  int level;
  bool ended;
  Probe next;
  EntryTuple next_tuple;
  Descent descent;
} LevelWalk;

void walk_start(LevelWalk* walk, int level);
/* Locks the page that the walk has reached, or returns false after the last. */
bool walk_lock(LevelWalk* walk, const Tree* tree, int mode);
/* Moves past the page that was last locked. */
void walk_advance(LevelWalk* walk);

#endif
