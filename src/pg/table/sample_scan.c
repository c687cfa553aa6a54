/* TABLESAMPLE. Methods see logical pages, so they pick the rows that they would from a heap. */
#include "postgres.h"

#include "access/tsmapi.h"
#include "miscadmin.h"
#include "pgstat.h"

#include "pg/table/scan.h"

bool sample_scan_next_page(TableScanDesc base, SampleScanState* state) {
  TableScan* scan = (TableScan*)base;
  TsmRoutine* method = state->tsmroutine;

  if (scan->logical_end == 0) return false;

  BlockNumber page = method->NextSampleBlock != NULL
                         ? method->NextSampleBlock(state, scan->logical_end)
                         : scan_next_page(scan, ForwardScanDirection);
  if (!BlockNumberIsValid(page)) {
    page_rows_release(&scan->rows);
    return false;
  }
  page_rows_read_visible(&scan->rows, page, base->rs_snapshot, false);
  return true;
}

bool sample_scan_next_row(TableScanDesc base, SampleScanState* state, TupleTableSlot* slot) {
  PageRows* rows = &((TableScan*)base)->rows;

  for (;;) {
    OffsetNumber offset =
        state->tsmroutine->NextSampleTuple(state, rows->logical, rows->item_count);

    if (!OffsetNumberIsValid(offset)) return false;

    int index = page_rows_find(rows, offset);
    if (index >= 0) {
      page_rows_store(rows, index, slot);
      pgstat_count_heap_getnext(base->rs_rd);
      return true;
    }
    CHECK_FOR_INTERRUPTS();
  }
}
