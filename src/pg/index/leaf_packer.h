/* Fills leaves, in private memory, with entries that come in order. */
#ifndef AVQ_LEAF_PACKER_H
#define AVQ_LEAF_PACKER_H

#include "pg/index/leaf_write.h"

enum { DEFAULT_TREE_FILLFACTOR = 90 };

/* `before` is the last entry of the previous leaf, or NULL. */
typedef void (*LeafSink)(Page image, const IndexTupleData* before, void* context);

typedef struct LeafPacker LeafPacker;

LeafPacker* leaf_packer_create(const Tree* tree, int fillfactor, LeafSink sink, void* context);
void leaf_packer_add(LeafPacker* packer, const IndexTupleData* tuple);
/* Gives out the last leaf, which is empty if there were no entries. */
void leaf_packer_finish(LeafPacker* packer);

#endif
