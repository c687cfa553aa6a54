/*
 * Forms a row as a rewrite of its table would store it, but writes nothing. A row can be far larger
 * than it is on disk, since the default of an added column is in none of the older rows. A value
 * that would move to TOAST becomes a pointer that has the right sizes, but names no TOAST table.
 */
#ifndef AVQ_STORED_ROW_H
#define AVQ_STORED_ROW_H

#include "access/htup.h"
#include "utils/rel.h"

typedef struct RowFormer RowFormer;

/* For some or all of the table's columns. */
RowFormer* row_former_create(TupleDesc columns, Relation table);
void row_former_free(RowFormer* former);

/* Raises the rewrite's error if the row cannot be made to fit a page. */
HeapTuple row_former_form(RowFormer* former, const Datum* values, bool* nulls);

#endif
