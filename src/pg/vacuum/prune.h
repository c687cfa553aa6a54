/* VACUUM's pass over the loose pages: removes dead rows, and freezes old ones. */
#ifndef AVQ_PRUNE_H
#define AVQ_PRUNE_H

#include "pg/storage/page_set.h"
#include "pg/vacuum/index_vacuum.h"

typedef struct PrunePass {
  Relation rel;
  BufferAccessStrategy strategy;
  bool aggressive;
  TransactionId oldest_xmin;
  TransactionId freeze_limit;
  MultiXactId multi_limit;
  TransactionId last_vacuum_xid;

  /* Start these at the oldest that is running; they end at the oldest that any row still holds. */
  TransactionId oldest_xid_left;
  MultiXactId oldest_multi_left;
  double live_rows;
  double removed_rows;
  double unremovable_rows;
  PageSet busy_pages; /* with rows changed or locked since the last VACUUM */
} PrunePass;

void prune_loose_pages(PrunePass* pass, IndexVacuum* indexes);

/* Whether transaction ids are running out, so that all work that can wait should. */
bool wraparound_is_near(Relation rel);

#endif
