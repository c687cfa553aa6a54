/*
 * Forms a row as a rewrite of its table would store it, in a heap or in a block, but writes
 * nothing. A row can be far larger than it is on disk, since the default of an added column is in
 * none of the older rows. A value that would move to TOAST becomes a pointer that has the right
 * sizes, but names no TOAST table.
 */
#ifndef AVQ_STORED_ROW_H
#define AVQ_STORED_ROW_H

#include "access/htup.h"
#include "utils/rel.h"

#include "pg/storage/row_batch.h"

typedef struct RowFormer RowFormer;

/* For some or all of the table's columns. */
RowFormer* row_former_create(TupleDesc columns, Relation table);
void row_former_free(RowFormer* former);

/* It lasts until the next row is formed. */
typedef struct StoredRow {
  HeapTuple in_heap;
  /* For a block, but with stand-ins for the long values. It is `in_heap` if there are none. */
  HeapTuple outline;
  Size long_bytes; /* what those values add to it */
} StoredRow;

/* Reads no TOAST. Raises the rewrite's error if the row cannot be made to fit a page. */
StoredRow row_former_form(RowFormer* former, const Datum* values, bool* nulls);
/* For a heap's tuple that has all columns and no dropped value, and so can stay as it is. */
StoredRow row_former_adopt(RowFormer* former, HeapTuple tuple);
/* Adds the row that was formed last to a batch, long values and all. Its values must still exist.
 */
void row_former_add_to(RowFormer* former, const StoredRow* row, RowBatch* batch);

static inline Size heap_bytes_of(HeapTuple tuple) {
  return MAXALIGN(tuple->t_len) + sizeof(ItemIdData);
}

#endif
