/* Lists of decoded entries. Their values point into memory that the list does not own. */
#ifndef AVQ_ENTRIES_H
#define AVQ_ENTRIES_H

#include "pg/index/tree.h"

/* Empty, with room for so many. */
AvqEntries entries_create(const Tree* tree, uint32 capacity);

static inline AvqEntries entries_part(const AvqEntries* entries, uint32 first, uint32 end) {
  Size skipped = (Size)first * entries->column_count;

  return (AvqEntries){end - first, entries->column_count, entries->tids + first,
                      entries->values + skipped, entries->nulls + skipped};
}

static inline NullableDatum entry_value(const AvqEntries* entries, uint32 index, int column) {
  Size at = (Size)index * entries->column_count + column;

  return (NullableDatum){entries->values[at], entries->nulls[at]};
}

/* There must be room. The part may be a later one of the same list. */
void entries_append(AvqEntries* entries, AvqEntries part);
void entries_append_tuple(AvqEntries* entries, const Tree* tree, const IndexTupleData* tuple);

/* The first of the entries in [first, end) that is not before the probe, or `end`. */
uint32 entries_search(const Tree* tree, const AvqEntries* entries, uint32 first, uint32 end,
                      const Probe* probe);

void entry_form(const Tree* tree, const AvqEntries* entries, uint32 index, EntryTuple* out);
/* With no included columns. The probe must have all key columns, of their own types. */
void entry_form_key(const Tree* tree, Probe* key, EntryTuple* out);
/* The shortest separator that is after `left` and not after `right`. */
void entry_form_separator(const Tree* tree, const IndexTupleData* left, const IndexTupleData* right,
                          EntryTuple* out);

/* Raises an error if a tuple of that size is too large to be an entry. */
void entry_check_size(Relation index, Relation table, Size size);

#endif
