#include "postgres.h"

#include "pgstat.h"

#include "pg/table/scan.h"
#include "pg/table/statement.h"

bool bitmap_scan_next_page(TableScanDesc base, BlockNumber logical, const OffsetNumber* offsets,
                           int count) {
  TableScan* scan = (TableScan*)base;

  statement_guard_bitmap_scans();
  if (offsets == NULL)
    page_rows_read_visible(&scan->rows, logical, base->rs_snapshot, true);
  else
    page_rows_read_chains(&scan->rows, logical, base->rs_snapshot, offsets, count);
  scan->position = 0;
  return scan->rows.count > 0;
}

bool bitmap_scan_next_row(TableScanDesc base, bool is_rechecked, TupleTableSlot* slot) {
  TableScan* scan = (TableScan*)base;

  if (scan->position >= scan->rows.count) return false;
  if (is_rechecked) slot_expect_rechecks(slot);
  page_rows_store(&scan->rows, scan->position++, slot);
  pgstat_count_heap_fetch(base->rs_rd);
  return true;
}
