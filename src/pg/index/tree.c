#include "postgres.h"

#include "access/genam.h"

#include "pg/core_call.h"
#include "pg/index/entries.h"
#include "pg/storage/assert_locks.h"

void tree_open(Tree* tree, Relation rel) {
  tree->rel = rel;
  tree->reserved = NULL;
  tree->desc = RelationGetDescr(rel);
  tree->key_count = IndexRelationGetNumberOfKeyAttributes(rel);
  tree->types = core_column_layouts(tree->desc, tree->desc->natts);
  for (int column = 0; column < tree->key_count; column++)
    tree->compare[column] = index_getprocinfo(rel, (AttrNumber)(column + 1), TREE_COMPARE_PROC);
}

void tree_open_for_writing(Tree* tree, Relation rel) {
  Assert(no_page_is_locked());

  tree_open(tree, rel);
  pfree(tree->types);
  tree->types = core_column_types(tree->desc, tree->desc->natts);
}

static inline NullableDatum tuple_value(const Tree* tree, const IndexTupleData* tuple, int column) {
  NullableDatum found;

  found.value = index_getattr((IndexTuple)tuple, column + 1, tree->desc, &found.isnull);
  return found;
}

static inline void probe_set(Probe* probe, const Tree* tree, int column, NullableDatum value) {
  probe->values[column] = value.value;
  probe->nulls[column] = value.isnull;
  probe->compare[column] = tree->compare[column];
}

void probe_at_tuple(Probe* probe, const Tree* tree, const IndexTupleData* tuple) {
  probe->count = tree->key_count;
  probe->tid = tid_number(&tuple->t_tid);
  for (int column = 0; column < probe->count; column++)
    probe_set(probe, tree, column, tuple_value(tree, tuple, column));
}

void probe_at_entry(Probe* probe, const Tree* tree, const AvqEntries* entries, uint32 index) {
  probe->count = tree->key_count;
  probe->tid = entries->tids[index];
  for (int column = 0; column < probe->count; column++)
    probe_set(probe, tree, column, entry_value(entries, index, column));
}

static inline int order_in_column(const Tree* tree, NullableDatum value, const Probe* probe,
                                  int column) {
  return order_of_value(tree, column, value,
                        (NullableDatum){probe->values[column], probe->nulls[column]},
                        probe->compare[column]);
}

int order_of_tuple_key(const Tree* tree, const IndexTupleData* tuple, const Probe* probe) {
  int order = 0;

  for (int column = 0; column < probe->count && order == 0; column++)
    order = order_in_column(tree, tuple_value(tree, tuple, column), probe, column);
  return order;
}

int order_of_entry_key(const Tree* tree, const AvqEntries* entries, uint32 index,
                       const Probe* probe) {
  int order = 0;

  for (int column = 0; column < probe->count && order == 0; column++)
    order = order_in_column(tree, entry_value(entries, index, column), probe, column);
  return order;
}

static inline int order_of_tid(const Tree* tree, uint64 tid, const Probe* probe) {
  if (probe->count < tree->key_count) return probe->tid == BEFORE_ALL_TIDS ? 1 : -1;
  return (tid > probe->tid) - (tid < probe->tid);
}

int order_of_tuple(const Tree* tree, const IndexTupleData* tuple, const Probe* probe) {
  int order = order_of_tuple_key(tree, tuple, probe);

  return order != 0 ? order : order_of_tid(tree, tid_number(&tuple->t_tid), probe);
}

int order_of_entry(const Tree* tree, const AvqEntries* entries, uint32 index, const Probe* probe) {
  int order = order_of_entry_key(tree, entries, index, probe);

  return order != 0 ? order : order_of_tid(tree, entries->tids[index], probe);
}
