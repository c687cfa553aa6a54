/*
 * Writes the rows of a rewrite to the new table, as blocks or as loose pages. The server's loose
 * writer extends the file by itself, so only one of the two is open at a time.
 */
#ifndef AVQ_NEW_ROWS_H
#define AVQ_NEW_ROWS_H

#include "access/rewriteheap.h"

#include "pg/storage/block_head.h"
#include "pg/storage/row_batch.h"

typedef struct NewRows {
  Relation old_table;
  Relation table;
  TransactionId oldest_xmin;
  TransactionId freeze_limit;
  MultiXactId multi_limit;
  bool may_reorder;

  double written;
  RowBatch batch;
  BlockOrigin origin;
  RewriteState loose;
  BlockNumber first_loose_page;
} NewRows;

/* Fill in the fields down to may_reorder first. */
void new_rows_begin(NewRows* rows);
void new_rows_end(NewRows* rows);

/* Whether a row that is not dead could be in a block, and be in the one being filled. */
bool new_rows_fits_block(const NewRows* rows, HeapTuple tuple);

/* These take an old row, whose t_self is physical. */
void new_rows_add_packed(NewRows* rows, HeapTuple tuple);
void new_rows_add_loose(NewRows* rows, HeapTuple tuple);
/* Returns true if this shows an earlier version, given as a loose row, to be dead too. */
bool new_rows_note_dead(NewRows* rows, HeapTuple tuple);

#endif
