#include "postgres.h"

#include "access/htup_details.h"

#include "pg/index/entries.h"

AvqEntries entries_create(const Tree* tree, uint32 capacity) {
  Size value_count = (Size)capacity * tree->desc->natts;
  uint64* room = palloc((capacity + value_count) * sizeof(uint64) + value_count);

  return (AvqEntries){.column_count = tree->desc->natts,
                      .tids = room,
                      .values = room + capacity,
                      .nulls = (bool*)(room + capacity + value_count)};
}

void entries_append(AvqEntries* entries, AvqEntries part) {
  AvqEntries room = entries_part(entries, entries->count, entries->count);
  Size value_count = (Size)part.count * part.column_count;

  if (part.count == 0) return;
  memmove(room.tids, part.tids, part.count * sizeof(uint64));
  memmove(room.values, part.values, value_count * sizeof(Datum));
  memmove(room.nulls, part.nulls, value_count);
  entries->count += part.count;
}

void entries_append_tuple(AvqEntries* entries, const Tree* tree, const IndexTupleData* tuple) {
  AvqEntries room = entries_part(entries, entries->count, entries->count);

  room.tids[0] = tid_number(&tuple->t_tid);
  index_deform_tuple((IndexTuple)tuple, tree->desc, room.values, room.nulls);
  entries->count++;
}

uint32 entries_search(const Tree* tree, const AvqEntries* entries, uint32 first, uint32 end,
                      const Probe* probe) {
  while (first < end) {
    uint32 middle = first + (end - first) / 2;

    if (order_of_entry(tree, entries, middle, probe) < 0)
      first = middle + 1;
    else
      end = middle;
  }
  return first;
}

/* Unlike index_form_tuple, this neither allocates nor compresses. */
static void form(const Tree* tree, Datum* values, bool* nulls, uint64 tid, EntryTuple* out) {
  bool has_nulls = memchr(nulls, true, tree->desc->natts) != NULL;
  uint16 flags = has_nulls ? INDEX_NULL_MASK : 0;
  Size start = IndexInfoFindDataOffset(flags);
  Size data_size = heap_compute_data_size(tree->desc, values, nulls);
  Size size = MAXALIGN(start + data_size);
  uint16 heap_flags = 0;

  if (size > MAX_ENTRY_SIZE)
    ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED), errmsg("an avq_btree entry is too large"));
  memset(out, 0, size);
  heap_fill_tuple(tree->desc, values, nulls, out->bytes + start, data_size, &heap_flags,
                  has_nulls ? (bits8*)out->bytes + sizeof(IndexTupleData) : NULL);
  out->header.t_tid = tid_of_number(tid);
  out->header.t_info = flags | (heap_flags & HEAP_HASVARWIDTH ? INDEX_VAR_MASK : 0) | size;
}

void entry_form(const Tree* tree, const AvqEntries* entries, uint32 index, EntryTuple* out) {
  AvqEntries entry = entries_part(entries, index, index + 1);

  form(tree, entry.values, entry.nulls, entry.tids[0], out);
}

void entry_form_key(const Tree* tree, Probe* key, EntryTuple* out) {
  for (int column = tree->key_count; column < tree->desc->natts; column++)
    key->nulls[column] = true;
  form(tree, key->values, key->nulls, key->tid, out);
}

void entry_form_separator(const Tree* tree, const IndexTupleData* left, const IndexTupleData* right,
                          EntryTuple* out) {
  Probe key;

  probe_at_tuple(&key, tree, right);
  /* Without a TID, a separator keeps all entries of its key on one side. */
  if (order_of_tuple_key(tree, left, &key) != 0) key.tid = BEFORE_ALL_TIDS;
  entry_form_key(tree, &key, out);
}

void entry_check_size(Relation index, Relation table, Size size) {
  /* Leaving out the included columns of a separator may add a NULL bitmap. */
  bool includes =
      IndexRelationGetNumberOfKeyAttributes(index) < RelationGetNumberOfAttributes(index);
  Size limit = MAX_ENTRY_SIZE - (includes ? MAXALIGN(sizeof(IndexAttributeBitMapData)) : 0);

  if (size <= limit) return;
  ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
          errmsg("an entry of %zu bytes is too large for index \"%s\"", size,
                 RelationGetRelationName(index)),
          errdetail("The most is %zu bytes, after compression.", limit),
          errhint("Index a hash or a prefix of the value."),
          errtableconstraint(table, RelationGetRelationName(index)));
}
