#include "postgres.h"

#include "nodes/tidbitmap.h"
#include "pgstat.h"

#include "pg/table/scan.h"
#include "pg/table/statement.h"

bool bitmap_scan_next_page(TableScanDesc base, TBMIterateResult* matches) {
  TableScan* scan = (TableScan*)base;
  bool lossy = matches->ntuples < 0;

  statement_guard_bitmap_scans();
  if (lossy) {
    page_rows_read_visible(&scan->rows, matches->blockno, base->rs_snapshot, true);
  } else {
    page_rows_read_chains(&scan->rows, matches->blockno, base->rs_snapshot, matches->offsets,
                          matches->ntuples);
  }
  scan->position = 0;
  return scan->rows.count > 0;
}

bool bitmap_scan_next_row(TableScanDesc base, TBMIterateResult* matches, TupleTableSlot* slot) {
  TableScan* scan = (TableScan*)base;

  if (scan->position >= scan->rows.count) return false;
  page_rows_store(&scan->rows, scan->position++, slot);
  pgstat_count_heap_fetch(base->rs_rd);
  return true;
}
