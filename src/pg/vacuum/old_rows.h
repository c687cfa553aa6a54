/* Reads the rows of a table that is being rewritten, under its exclusive lock. */
#ifndef AVQ_OLD_ROWS_H
#define AVQ_OLD_ROWS_H

#include "pg/table/page_rows.h"

typedef enum RowClass {
  ROW_SETTLED = 1 << 0,  /* can go into a frozen block */
  ROW_LOADED = 1 << 1,   /* packed by a load that not everyone sees yet */
  ROW_CHANGING = 1 << 2, /* needs its own header: some snapshot or lock depends on it */
  ROW_GONE = 1 << 3,
  ROW_ANY = ROW_SETTLED | ROW_LOADED | ROW_CHANGING | ROW_GONE,
} RowClass;

typedef struct OldRows {
  TransactionId oldest_xmin;
  BlockNumber end;
  BlockNumber next_page;
  BlockNumber page_step;
  int position;
  PageRows page;
} OldRows;

OldRows* old_rows_begin(Relation rel, TransactionId oldest_xmin);
/* Starts again, to read one page in every `page_step`. */
void old_rows_restart(OldRows* rows, BlockNumber page_step);
void old_rows_end(OldRows* rows);

/* Move to the next row of one of the classes, or to a given row. */
bool old_rows_next(OldRows* rows, int classes);
bool old_rows_seek(OldRows* rows, ItemPointer tid);

RowClass old_rows_class(OldRows* rows);
static inline HTSV_Result old_rows_verdict(const OldRows* rows) {
  return rows->page.picked[rows->position].verdict;
}
static inline HeapTuple old_rows_form(OldRows* rows) {
  return page_rows_form(&rows->page, rows->position);
}

#endif
