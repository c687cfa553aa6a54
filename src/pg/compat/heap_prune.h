/*
 * Pruning and freezing heap pages with the server's own code, which every version has rearranged.
 * None of this marks a page all-visible: our visibility map goes by logical pages.
 */
#ifndef AVQ_HEAP_PRUNE_H
#define AVQ_HEAP_PRUNE_H

#include "access/htup.h"
#include "commands/vacuum.h"

typedef struct FreezeLimits {
  bool aggressive;
  TransactionId oldest_xmin;
  MultiXactId oldest_multi;
#if PG_VERSION_NUM >= 160000
  struct VacuumCutoffs cutoffs;
#else
  TransactionId freeze_limit;
  MultiXactId multi_limit;
#endif
} FreezeLimits;

/* Start these at the limits' oldest; they end at the oldest that any row still holds. */
typedef struct OldestIds {
  TransactionId xid;
  MultiXactId multi;
} OldestIds;

FreezeLimits freeze_limits_for(Relation rel, const VacuumParams* params);
/* Whether transaction ids are running out. If so, this also ends the cost delay. */
bool freeze_limits_trip_failsafe(Relation rel, const FreezeLimits* limits);

/* These need a cleanup lock. The second returns the rows that it removed. */
void heap_prune_page(Relation rel, Buffer buffer);
int heap_prune_and_freeze_page(Relation rel, Buffer buffer, FreezeLimits* limits, OldestIds* left);
/* For a row that stays as it is. Returns whether it should have been frozen. */
bool heap_row_is_due_to_freeze(HeapTupleHeader row, const FreezeLimits* limits, OldestIds* left);

#endif
