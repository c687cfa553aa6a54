/* Decodes entries from a locked leaf, into copies in the current memory context. */
#ifndef AVQ_LEAF_READ_H
#define AVQ_LEAF_READ_H

#include "pg/index/descent.h"
#include "pg/index/entries.h"

/* Only the first `columns` are filled in. Returns what is wrong with the run, or NULL. */
const char* leaf_try_run(const TreePage* leaf, int run, int columns, AvqEntries* entries);
AvqEntries leaf_run(const TreePage* leaf, int run, int columns);

/* Merges the tail's items [first, end) into the entries, which need their key columns. */
AvqEntries leaf_with_tail(const TreePage* leaf, AvqEntries entries, int first, int end);

/* The first item of the tail that is not before the probe. */
static inline int leaf_search_tail(const TreePage* leaf, const Probe* probe) {
  return tree_page_search(leaf, trailer_of(leaf->page)->run_count, item_count(leaf->page), probe,
                          true);
}

/* The next few entries of a scan, in ascending order: of one run, and of the tail. */
typedef struct Slice {
  AvqEntries entries; /* may be none */
  int run;            /* -1 for none */
  IndexTuple next;    /* where the scan goes on from; NULL at the end */
} Slice;

/* `edge` is the leaf's bound in that direction, or NULL. */
Slice leaf_slice(const TreePage* leaf, const IndexTupleData* edge, const Probe* probe,
                 ScanDirection direction, int columns);

static inline const IndexTupleData* descent_edge(const Descent* descent, ScanDirection direction) {
  if (ScanDirectionIsBackward(direction)) return descent->has_low ? &descent->low.header : NULL;
  return descent->has_high ? &descent->high.header : NULL;
}

#endif
