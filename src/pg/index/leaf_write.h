/* Codes entries into leaves. */
#ifndef AVQ_LEAF_WRITE_H
#define AVQ_LEAF_WRITE_H

#include "access/genam.h"

#include "pg/index/leaf_read.h"

/*
 * Adds a run of the first entries to an image that has no tail, leaving `reserve` bytes free.
 * Returns how many it took: none if the first does not fit.
 */
uint32 leaf_add_run(const Tree* tree, Page image, const AvqEntries* entries, Size reserve);
/* Returns false unless all fit. */
bool leaf_add_runs(const Tree* tree, Page image, AvqEntries entries);

enum { EVERY_RUN = -2 };

typedef struct Removal {
  IndexBulkDeleteCallback is_dead;
  void* state;
  int run; /* the only one to look into, besides the tail */
} Removal;

/* Whether any of the TIDs is dead. It asks about no more than it must. */
bool removal_finds(const Removal* removal, const AvqEntries* entries);

typedef struct Recoding {
  bool done;
  bool tail_was_in_one_place;
} Recoding;

/*
 * Merges the tail of an exclusively locked leaf into its runs, and with a removal, drops dead
 * entries. Either can make the rest code worse. If they no longer fit, nothing is changed.
 */
Recoding leaf_recode(const TreePage* leaf, const Removal* removal);

#endif
