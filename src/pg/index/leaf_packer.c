#include "postgres.h"

#include "utils/memutils.h"

#include "pg/index/leaf_packer.h"
#include "pg/index/tree_image.h"

enum { CAPACITY = 2 * AVQ_MAX_RUN_ENTRIES };

struct LeafPacker {
  const Tree* tree;
  Size reserve;
  LeafSink sink;
  void* context;

  AvqEntries waiting;
  bool copies_tuples;
  IndexTuple copies[CAPACITY]; /* what the waiting entries point into */

  PGAlignedBlock image;
  EntryTuple last;
  EntryTuple before_image;
  bool is_first_image;
};

LeafPacker* leaf_packer_create(const Tree* tree, int fillfactor, LeafSink sink, void* context) {
  LeafPacker* packer = palloc0(sizeof(LeafPacker));

  packer->tree = tree;
  packer->reserve = BLCKSZ * (100 - fillfactor) / 100;
  packer->sink = sink;
  packer->context = context;
  packer->waiting = entries_create(tree, CAPACITY);
  packer->is_first_image = true;
  for (int column = 0; column < tree->desc->natts; column++)
    packer->copies_tuples |= !tree->types[column].by_value;
  image_init(packer->image.data, 0);
  return packer;
}

static void give_out_leaf(LeafPacker* packer) {
  packer->sink(packer->image.data, packer->is_first_image ? NULL : &packer->before_image.header,
               packer->context);
  packer->before_image = packer->last;
  packer->is_first_image = false;
  image_init(packer->image.data, 0);
}

static void pack_all_but(LeafPacker* packer, uint32 most_left) {
  AvqEntries left = packer->waiting;

  while (left.count > most_left) {
    uint32 taken = leaf_add_run(packer->tree, packer->image.data, &left, packer->reserve);

    if (taken == 0)
      give_out_leaf(packer);
    else
      entry_form(packer->tree, &left, taken - 1, &packer->last);
    left = entries_part(&left, taken, left.count);
  }

  uint32 packed = packer->waiting.count - left.count;
  for (uint32 i = 0; packer->copies_tuples && i < packed; i++) pfree(packer->copies[i]);
  memmove(packer->copies, packer->copies + packed, left.count * sizeof(IndexTuple));
  packer->waiting.count = 0;
  entries_append(&packer->waiting, left);
}

void leaf_packer_add(LeafPacker* packer, const IndexTupleData* tuple) {
  if (packer->copies_tuples) {
    IndexTuple copy = MemoryContextAlloc(GetMemoryChunkContext(packer), IndexTupleSize(tuple));

    tuple = packer->copies[packer->waiting.count] = memcpy(copy, tuple, IndexTupleSize(tuple));
  }
  entries_append_tuple(&packer->waiting, packer->tree, tuple);
  if (packer->waiting.count == CAPACITY) pack_all_but(packer, AVQ_MAX_RUN_ENTRIES);
}

void leaf_packer_finish(LeafPacker* packer) {
  pack_all_but(packer, 0);
  give_out_leaf(packer);
}
