/* VACUUM's pass over the loose pages: removes dead rows, and freezes old ones. */
#ifndef AVQ_PRUNE_H
#define AVQ_PRUNE_H

#include "pg/compat/heap_prune.h"
#include "pg/storage/page_set.h"
#include "pg/vacuum/index_vacuum.h"

typedef struct PrunePass {
  Relation rel;
  BufferAccessStrategy strategy;
  FreezeLimits limits;
  TransactionId last_vacuum_xid;

  OldestIds left;
  double live_rows;
  double removed_rows;
  double unremovable_rows;
  PageSet busy_pages; /* with rows changed or locked since the last VACUUM */
} PrunePass;

void prune_loose_pages(PrunePass* pass, IndexVacuum* indexes);

#endif
