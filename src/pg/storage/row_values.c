#include "postgres.h"

#include "pg/storage/row_values.h"

static int column_count(const RowValues* row) {
  return Min((int)HeapTupleHeaderGetNatts(row->header), row->desc->natts);
}

RowValues row_values_of(HeapTuple tuple, TupleDesc desc) {
  RowValues row = {.desc = desc,
                   .header = tuple->t_data,
                   .values = palloc(desc->natts * sizeof(Datum)),
                   .nulls = palloc(desc->natts * sizeof(bool))};

  heap_deform_tuple(tuple, desc, row.values, row.nulls);
  for (int column = column_count(&row); column < desc->natts; column++) row.nulls[column] = true;
  return row;
}

void row_values_free(RowValues* row) {
  pfree(row->values);
  pfree(row->nulls);
}

Size row_values_size(const RowValues* row) {
  return MAXALIGN(row->header->t_hoff + heap_compute_data_size(row->desc, row->values, row->nulls));
}

static HeapTuple form_own_columns(const RowValues* row) {
  int count = column_count(row);

  if (count == row->desc->natts) return heap_form_tuple(row->desc, row->values, row->nulls);

  TupleDesc prefix = CreateTemplateTupleDesc(count);
  for (int column = 1; column <= count; column++)
    TupleDescCopyEntry(prefix, (AttrNumber)column, row->desc, (AttrNumber)column);

  HeapTuple tuple = heap_form_tuple(prefix, row->values, row->nulls);
  pfree(prefix);
  return tuple;
}

HeapTuple row_values_form(const RowValues* row) {
  HeapTuple tuple = form_own_columns(row);
  HeapTupleHeader header = tuple->t_data;

  header->t_choice = row->header->t_choice;
  header->t_ctid = row->header->t_ctid;
  header->t_infomask |= row->header->t_infomask & HEAP_XACT_MASK;
  return tuple;
}
