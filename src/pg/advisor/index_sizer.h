/* Sizes a stream of index entries, as leaves of an avq_btree and as those of a B-tree. */
#ifndef AVQ_INDEX_SIZER_H
#define AVQ_INDEX_SIZER_H

#include "pg/advisor/size_estimate.h"
#include "pg/index/btree_size.h"
#include "pg/index/leaf_packer.h"

/* A sample of an index is so many stretches of neighbouring entries, of at least this length. */
enum { INDEX_WINDOWS = 24, WINDOW_ENTRIES = AVQ_MAX_RUN_ENTRIES };

typedef struct IndexSizer {
  Tree tree;
  LeafPacker* packer;
  int fillfactor;
  double entries;
  double leaves;
  double last_leaf_share;
  double separator_bytes;
} IndexSizer;

void index_sizer_start(IndexSizer* sizer, TupleDesc desc, int fillfactor);
void index_sizer_add(IndexSizer* sizer, const IndexTupleData* tuple);
/* Returns the leaves that one entry takes. */
double index_sizer_finish(IndexSizer* sizer);

/* The bytes of an index with so many leaves, whose keys are like the sizer's. */
double index_sizer_bytes(const IndexSizer* sizer, double leaves);

#endif
