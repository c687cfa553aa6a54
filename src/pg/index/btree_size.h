/* The size that the server's B-tree would have, if it were built on entries that come in order. */
#ifndef AVQ_BTREE_SIZE_H
#define AVQ_BTREE_SIZE_H

#include "pg/index/tree.h"

typedef struct BtreeSize {
  bool deduplicates;
  EntryTuple key; /* that came last */
  double key_repeats;
  double item_count;
  double item_bytes;
  double key_bytes;
} BtreeSize;

/* Whether a B-tree stores equal keys once. The collations are those of its key columns. */
bool btree_deduplicates(TupleDesc desc, int key_count, const Oid* collations);

/* Adds so many entries with the key of the tuple. */
void btree_size_add(BtreeSize* size, const IndexTupleData* tuple, double count);
/* For `scale` times as many entries as were added. */
double btree_size_bytes(BtreeSize* size, double scale);

#endif
