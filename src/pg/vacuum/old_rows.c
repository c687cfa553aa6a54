#include "postgres.h"

#include "commands/progress.h"
#include "pgstat.h"

#include "pg/vacuum/freeze.h"
#include "pg/vacuum/old_rows.h"

OldRows* old_rows_begin(Relation rel, TransactionId oldest_xmin) {
  OldRows* rows = palloc(sizeof(OldRows));

  rows->oldest_xmin = oldest_xmin;
  rows->end = meta_counts(rel).logical_end;
  page_rows_init(&rows->page, rel, LOAD_PAGE_ROWS);
  old_rows_restart(rows, 1);
  pgstat_progress_update_param(PROGRESS_CLUSTER_TOTAL_HEAP_BLKS, rows->end);
  return rows;
}

void old_rows_restart(OldRows* rows, BlockNumber page_step) {
  page_rows_release(&rows->page);
  rows->next_page = 0;
  rows->page_step = page_step;
  rows->position = 0;
}

void old_rows_end(OldRows* rows) {
  page_rows_release(&rows->page);
  pfree(rows);
}

RowClass old_rows_class(OldRows* rows) {
  if (old_rows_verdict(rows) == HEAPTUPLE_DEAD) return ROW_GONE;
  if (row_is_settled(page_rows_header(&rows->page, rows->position), rows->oldest_xmin))
    return ROW_SETTLED;
  return rows->page.packed ? ROW_LOADED : ROW_CHANGING;
}

bool old_rows_next(OldRows* rows, int classes) {
  for (;;) {
    while (++rows->position < rows->page.count)
      if (old_rows_class(rows) & classes) return true;
    if (rows->next_page >= rows->end) return false;

    page_rows_read_all(&rows->page, rows->next_page, rows->oldest_xmin);
    pgstat_progress_update_param(PROGRESS_CLUSTER_HEAP_BLKS_SCANNED, rows->next_page + 1);
    rows->next_page += rows->page_step;
    rows->position = -1;
  }
}

bool old_rows_seek(OldRows* rows, ItemPointer tid) {
  if (rows->page.logical != ItemPointerGetBlockNumber(tid))
    page_rows_read_all(&rows->page, ItemPointerGetBlockNumber(tid), rows->oldest_xmin);
  rows->position = page_rows_find(&rows->page, ItemPointerGetOffsetNumber(tid));
  return rows->position >= 0;
}
