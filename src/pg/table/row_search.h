/* Finds the row version that a snapshot sees, on a logical page that is locked. */
#ifndef AVQ_ROW_SEARCH_H
#define AVQ_ROW_SEARCH_H

#include "utils/snapshot.h"

#include "pg/storage/packed_page.h"

/* Walks the versions of one row on a loose page. */
typedef struct HotChain {
  OffsetNumber next; /* invalid at the end */
  bool at_root;
  TransactionId expected_xmin;
  int steps;
} HotChain;

static inline HotChain hot_chain_from(OffsetNumber root) {
  return (HotChain){.next = root, .at_root = true};
}

bool hot_chain_next(HotChain* chain, Relation rel, const LogicalPage* page, HeapTuple version);

/* Also records what SERIALIZABLE needs, and with `lock_row` takes the row's predicate lock. */
bool loose_row_is_visible(Relation rel, const LogicalPage* page, HeapTuple tuple, Snapshot snapshot,
                          bool lock_row);

/* Advances to the next visible version. Clears *all_dead, if given, on passing one that is not. */
bool hot_chain_find_visible(HotChain* chain, Relation rel, const LogicalPage* page,
                            Snapshot snapshot, HeapTuple version, bool* all_dead);

/* Whether the snapshot sees the rows of a packed page. */
bool packed_rows_are_visible(Relation rel, const LogicalPage* page, Snapshot snapshot);

/*
 * Takes the predicate locks of packed rows. Returns false if the page has been thawed meanwhile:
 * its writer may have missed the locks, so the rows must be read again. Hold no page lock.
 */
bool packed_rows_lock(Relation rel, const LogicalPage* page, const PackedPage* packed,
                      const OffsetNumber* offsets, int count, Snapshot snapshot);

/* Enforces old_snapshot_threshold for a page in any state. */
void check_snapshot_age(Relation rel, const LogicalPage* page, Snapshot snapshot);

#endif
