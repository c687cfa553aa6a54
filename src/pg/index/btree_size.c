#include "postgres.h"

#include <math.h>

#include "access/nbtree.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "pg/index/btree_size.h"

#define PAGE_SPACE ((double)(BLCKSZ - SizeOfPageHeaderData - sizeof(BTPageOpaqueData)))
/* A build keeps each list of TIDs within a tenth of a page. */
#define MAX_LIST_ITEM_SIZE (MAXALIGN_DOWN(BLCKSZ / 10) - sizeof(ItemIdData))

bool btree_deduplicates(TupleDesc desc, int key_count, const Oid* collations) {
  for (int column = 0; column < key_count; column++) {
    TypeCacheEntry* type =
        lookup_type_cache(TupleDescAttr(desc, column)->atttypid, TYPECACHE_BTREE_OPFAMILY);
    Oid input = type->btree_opintype;
    Oid equal_means_identical = get_opfamily_proc(type->btree_opf, input, input, BTEQUALIMAGE_PROC);

    if (!OidIsValid(equal_means_identical) ||
        !DatumGetBool(OidFunctionCall1Coll(equal_means_identical, collations[column], input)))
      return false;
  }
  return key_count == desc->natts;
}

static void add_items(BtreeSize* size, double count, Size tids) {
  Size item_size =
      tids > 1 ? MAXALIGN(IndexTupleSize(&size->key.header) + tids * sizeof(ItemPointerData))
               : IndexTupleSize(&size->key.header);

  size->item_count += count;
  size->item_bytes += count * (double)(item_size + sizeof(ItemIdData));
  size->key_bytes += count * (double)(IndexTupleSize(&size->key.header) + sizeof(ItemIdData));
}

static void close_key(BtreeSize* size) {
  Size list_room = MAXALIGN_DOWN(MAX_LIST_ITEM_SIZE) -
                   Min(IndexTupleSize(&size->key.header), MAXALIGN_DOWN(MAX_LIST_ITEM_SIZE));
  Size per_item = size->deduplicates ? Max(list_room / sizeof(ItemPointerData), 1) : 1;
  Size rest = (Size)fmod(size->key_repeats, (double)per_item);

  add_items(size, floor(size->key_repeats / (double)per_item), per_item);
  if (rest > 0) add_items(size, 1, rest);
  size->key_repeats = 0;
}

void btree_size_add(BtreeSize* size, const IndexTupleData* tuple, double count) {
  Size after_tid = IndexTupleSize(tuple) - sizeof(ItemPointerData);

  if (memcmp(&size->key.header.t_info, &tuple->t_info, after_tid) != 0) {
    close_key(size);
    memcpy(&size->key, tuple, IndexTupleSize(tuple));
  }
  size->key_repeats += count;
}

double btree_size_bytes(BtreeSize* size, double scale) {
  close_key(size);
  if (size->item_count == 0) return BLCKSZ;

  double item = size->item_bytes / size->item_count;
  double key = size->key_bytes / size->item_count;
  /* A page's last item moves to the next, and leaves its key behind as the bound. */
  double leaf_space =
      PAGE_SPACE - BLCKSZ * (100 - BTREE_DEFAULT_FILLFACTOR) / 100.0 - key / 2 - (item - key) / 2;
  double inner_space = PAGE_SPACE * BTREE_NONLEAF_FILLFACTOR / 100;
  double on_level = ceil(size->item_bytes * scale / leaf_space);
  double pages = 1 + on_level;

  while (on_level > 1) pages += on_level = ceil(on_level / Max(floor(inner_space / key), 2));
  return pages * BLCKSZ;
}
