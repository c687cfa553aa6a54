/*
 * Predicate locks on rows. They are taken on logical TIDs, which survive packing and thawing. The
 * heap's own checks use physical TIDs, so ours carry a flag that keeps the two apart.
 */
#ifndef AVQ_SERIALIZABLE_H
#define AVQ_SERIALIZABLE_H

#include "access/xact.h"
#include "storage/predicate.h"

static inline ItemPointerData serializable_tag(BlockNumber logical, OffsetNumber offset) {
  BlockNumber flagged = logical | (BlockNumber)1 << 31;
  ItemPointerData tag;

  ItemPointerSet(&tag, flagged, offset);
  return tag;
}

static inline void serializable_note_read(Relation rel, BlockNumber logical, OffsetNumber offset,
                                          Snapshot snapshot, TransactionId xmin) {
  if (!IsolationIsSerializable()) return;

  ItemPointerData tag = serializable_tag(logical, offset);
  PredicateLockTID(rel, &tag, snapshot, xmin);
}

/* Call after the change: a reader then either has its lock already, or sees the change. */
static inline void serializable_note_write(Relation rel, const ItemPointerData* tid) {
  if (!IsolationIsSerializable()) return;

  BlockNumber logical = ItemPointerGetBlockNumber(tid);
  ItemPointerData tag = serializable_tag(logical, ItemPointerGetOffsetNumber(tid));
  CheckForSerializableConflictIn(rel, &tag, ItemPointerGetBlockNumber(&tag));
  /* An index-only scan locks the plain page. */
  CheckForSerializableConflictIn(rel, NULL, logical);
}

/* Call once new rows can be reached through the map. */
static inline void serializable_note_insert(Relation rel) {
  CheckForSerializableConflictIn(rel, NULL, InvalidBlockNumber);
}

#endif
