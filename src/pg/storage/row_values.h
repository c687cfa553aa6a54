/* A stored row taken apart, so that some of its values can be put into another form. */
#ifndef AVQ_ROW_VALUES_H
#define AVQ_ROW_VALUES_H

#include "access/htup_details.h"

typedef struct RowValues {
  TupleDesc desc;
  HeapTupleHeader header; /* the source's, which must outlast this */
  Datum* values;
  bool* nulls; /* also true of columns that were added after the row was stored */
} RowValues;

RowValues row_values_of(HeapTuple tuple, TupleDesc desc);
void row_values_free(RowValues* row);

/* NULL unless the column is of variable length, and has a value. */
static inline struct varlena* row_values_varlena(const RowValues* row, int column) {
  if (row->nulls[column] || TupleDescAttr(row->desc, column)->attlen != -1) return NULL;
  return (struct varlena*)DatumGetPointer(row->values[column]);
}

/* What the row would now take on a heap page, without its line pointer. */
Size row_values_size(const RowValues* row);
/* The new tuple has the source's visibility, and lacks the columns that it lacked. */
HeapTuple row_values_form(const RowValues* row);

#endif
