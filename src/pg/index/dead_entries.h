/*
 * Entries whose rows a reader has found dead. A run has no room for a mark on each, so once they
 * are many the reader removes them, and later readers do not visit those rows again.
 */
#ifndef AVQ_DEAD_ENTRIES_H
#define AVQ_DEAD_ENTRIES_H

#include "pg/index/tree.h"

typedef struct DeadEntries {
  int count;
  int capacity;
  uint64* tids; /* in the current memory context of the first addition */
} DeadEntries;

void dead_entries_add(DeadEntries* dead, uint64 tid);

static inline bool dead_entries_are_many(const DeadEntries* dead) { return dead->count >= 16; }

/* Removes those of them that are in the slice from the probe. Hold no page of the index. */
void dead_entries_remove(DeadEntries* dead, Relation index, Relation table, const Probe* probe);

#endif
