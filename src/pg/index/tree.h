/* An open avq_btree index, and the order of its entries: by key columns, and then by TID. */
#ifndef AVQ_TREE_H
#define AVQ_TREE_H

#include "access/itup.h"
#include "catalog/pg_index.h"
#include "fmgr.h"
#include "utils/rel.h"

#include "core/avq_index.h"

/* Support functions, numbered as a B-tree's are. */
enum { TREE_COMPARE_PROC = 1, TREE_SORT_SUPPORT_PROC = 2, TREE_PROC_COUNT = 2 };

/* Three items with such a tuple fit a page. */
enum { MAX_ENTRY_SIZE = 2704 };

typedef struct Tree {
  Relation rel; /* NULL for an index that is only being sized */
  TupleDesc desc;
  int key_count;
  AvqColumnType* types;
  FmgrInfo* compare[INDEX_MAX_KEYS];
  BlockNumber* reserved; /* NULL, or where its user keeps a free page for the next split */
} Tree;

void tree_open(Tree* tree, Relation rel);
/* The same, for coding entries. This may read the catalogs, so hold no page lock. */
void tree_open_for_writing(Tree* tree, Relation rel);

/* An entry in the server's format, or a separator between pages, which may have no TID. */
typedef union EntryTuple {
  IndexTupleData header;
  char bytes[MAX_ENTRY_SIZE];
  uint64 alignment;
} EntryTuple;

static inline uint64 tid_number(const ItemPointerData* tid) {
  return (uint64)ItemPointerGetBlockNumberNoCheck(tid) << 16 | tid->ip_posid;
}

static inline ItemPointerData tid_of_number(uint64 number) {
  ItemPointerData tid = {.ip_posid = (OffsetNumber)number};

  BlockIdSet(&tid.ip_blkid, (BlockNumber)(number >> 16));
  return tid;
}

#define BEFORE_ALL_TIDS 0
#define AFTER_ALL_TIDS PG_UINT64_MAX

/*
 * A place in the order. With fewer than all key columns, it lies before or after all entries that
 * start with its values.
 */
typedef struct Probe {
  int count;
  uint64 tid;
  bool nulls[INDEX_MAX_KEYS];
  Datum values[INDEX_MAX_KEYS];
  FmgrInfo* compare[INDEX_MAX_KEYS]; /* from the column's type to the value's */
} Probe;

/* These point into their sources. */
void probe_at_tuple(Probe* probe, const Tree* tree, const IndexTupleData* tuple);
void probe_at_entry(Probe* probe, const Tree* tree, const AvqEntries* entries, uint32 index);

/* Each is negative, zero or positive as its first argument comes before, at or after the second. */
static inline int order_of_value(const Tree* tree, int column, NullableDatum value,
                                 NullableDatum operand, FmgrInfo* compare) {
  int16 options = tree->rel->rd_indoption[column];

  if (value.isnull || operand.isnull)
    return (value.isnull - operand.isnull) * (options & INDOPTION_NULLS_FIRST ? -1 : 1);

  int32 order = DatumGetInt32(
      FunctionCall2Coll(compare, tree->rel->rd_indcollation[column], value.value, operand.value));
  return options & INDOPTION_DESC ? (order < 0) - (order > 0) : order;
}

int order_of_tuple(const Tree* tree, const IndexTupleData* tuple, const Probe* probe);
int order_of_entry(const Tree* tree, const AvqEntries* entries, uint32 index, const Probe* probe);
/* These leave out the TID. */
int order_of_tuple_key(const Tree* tree, const IndexTupleData* tuple, const Probe* probe);
int order_of_entry_key(const Tree* tree, const AvqEntries* entries, uint32 index,
                       const Probe* probe);

#endif
