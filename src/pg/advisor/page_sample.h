/* Reads the visible rows of chosen pages of a heap, or of chosen logical pages of an avq table. */
#ifndef AVQ_PAGE_SAMPLE_H
#define AVQ_PAGE_SAMPLE_H

#include "access/tableam.h"
#include "common/pg_prng.h"

#include "pg/advisor/stored_row.h"

typedef struct PageSample {
  Relation rel;
  BlockNumber page_count;
  TableScanDesc scan;
  TupleTableSlot* slot; /* has the row */
  bool has_pages;
  bool drops_values;
  RowFormer* former;
} PageSample;

BlockNumber page_sample_extent(Relation rel);

void page_sample_open(PageSample* sample, Relation rel);
void page_sample_close(PageSample* sample);

/* Starts on the pages [first, end). */
void page_sample_seek(PageSample* sample, BlockNumber first, BlockNumber end);
bool page_sample_next(PageSample* sample);
/* The row as a rewrite would store it. It lasts until the next. */
StoredRow page_sample_row(PageSample* sample);

/* Where the part begins, if `count` pages are cut into `parts`. */
static inline BlockNumber part_start(BlockNumber count, int part, int parts) {
  return (BlockNumber)((uint64)count * part / parts);
}

/* A random start for so many pages within that part, or its own start if they do not fit. */
BlockNumber random_start(pg_prng_state* random, BlockNumber count, int part, int parts,
                         BlockNumber length);

/* The first item whose running total exceeds the share of the last one's. */
int pick_by_weight(const double* running_totals, int count, double share);

#endif
