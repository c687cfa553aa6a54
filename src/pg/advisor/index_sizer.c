#include "postgres.h"

#include <math.h>

#include "pg/advisor/index_sizer.h"
#include "pg/core_call.h"

static void count_leaf(Page image, const IndexTupleData* before, void* context) {
  IndexSizer* sizer = context;
  double room = (double)TREE_PAGE_SPACE - BLCKSZ * (100 - sizer->fillfactor) / 100.0;

  sizer->leaves++;
  sizer->last_leaf_share = Min((double)used_space(image) / room, 1);
  sizer->separator_bytes += before != NULL ? (double)space_for_tuple(before) : 0;
}

void index_sizer_start(IndexSizer* sizer, TupleDesc desc, int fillfactor) {
  *sizer = (IndexSizer){.tree = {.desc = desc, .types = core_column_types(desc, desc->natts)},
                        .fillfactor = fillfactor};
  sizer->packer = leaf_packer_create(&sizer->tree, fillfactor, count_leaf, sizer);
}

void index_sizer_add(IndexSizer* sizer, const IndexTupleData* tuple) {
  leaf_packer_add(sizer->packer, tuple);
  sizer->entries++;
}

double index_sizer_finish(IndexSizer* sizer) {
  leaf_packer_finish(sizer->packer);
  return (sizer->leaves - 1 + sizer->last_leaf_share) / Max(sizer->entries, 1);
}

double index_sizer_bytes(const IndexSizer* sizer, double leaves) {
  double separator = Max(sizer->separator_bytes / Max(sizer->leaves - 1, 1), sizeof(TreeItem));
  double children = 1 + floor((double)TREE_PAGE_SPACE / separator);
  /* Rounding must not turn an exact count into one more. */
  double on_level = Max(ceil(leaves - 1e-6), 1);
  double pages = on_level;

  do {
    pages += on_level = ceil(on_level / children);
  } while (on_level > 1);
  return pages * BLCKSZ;
}
