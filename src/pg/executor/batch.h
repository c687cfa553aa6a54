/*
 * The rows that a scan has at hand: one vector of a block, or the rows of one page that must be
 * taken one by one. Rows are numbered from 0 within the batch.
 */
#ifndef AVQ_BATCH_H
#define AVQ_BATCH_H

#include "nodes/execnodes.h"

#include "core/avq_query.h"
#include "pg/executor/reads.h"
#include "pg/table/page_rows.h"

typedef struct Batch {
  bool coded;
  uint64 number;       /* changes with each batch */
  AvqRowMask selected; /* only ever loses rows */

  /* If coded. */
  AvqReader* reader;
  CachedBlock* block;
  uint64 block_number; /* changes whenever what was worked out for a block must be forgotten */

  /* If not. */
  PageRows* page;
  TupleTableSlot* page_slot;

  /* Expressions are evaluated on the context's scan tuple, a virtual slot of the table's type. */
  ExprContext* context;
  TupleTableSlot* slot;
  Oid table;                     /* the slot's tableoid; a join has none */
  struct ColumnValues** columns; /* and then the views */
  Reads* reads;                  /* a join shares its scan's */

  /* In a join's batch, the table's columns are followed by those of the dimensions. */
  uint32 first_joined;
  AvqJoinedColumn* joined;
} Batch;

void batch_init(Batch* batch, ScanState* scan);
void batch_init_joined(Batch* batch, ScanState* join, const Batch* scanned);

/* What batch_load_row must load for these expressions. Call them only while the plan starts. */
ColumnList batch_inputs_of(Batch* batch, const Node* expressions);
/* The same, for the rows that its node gives out one by one, unless a parent takes its batches. */
ColumnList batch_outputs_of(Batch* batch, const Node* expressions);

/* Frees the decoded columns, until they are needed again. */
void batch_release(Batch* batch);

/* Takes on the scan's batch. */
void batch_follow(Batch* batch, const Batch* scanned);
/* Selects rows afresh, after their matches have changed. */
void batch_select_joined(Batch* batch, const AvqRowMask* rows);

static inline AvqJoinedColumn* batch_joined_column(Batch* batch, uint32 column) {
  return &batch->joined[column - batch->first_joined];
}

/* Of the selected rows of a coded batch. */
const AvqValues* batch_column(Batch* batch, uint32 source);

/*
 * Sets these columns of the slot to a selected row's. It relies on nothing that the slot had, since
 * a parent that was given the slot may have stamped, materialized or refilled it.
 */
void batch_load_row(Batch* batch, uint32 row, const ColumnList* columns);

static inline AvqCodeSpace batch_code_space(const Batch* batch, int column) {
  return avq_reader_code_space(batch->reader, column);
}

#endif
