/* Sequential, parallel and TID-range scans, and the state that the other kinds share. */
#ifndef AVQ_SCAN_H
#define AVQ_SCAN_H

#include "access/relscan.h"

#include "pg/table/page_rows.h"

typedef struct AnalyzeScan AnalyzeScan;

typedef struct TableScan {
  TableScanDescData base;
  BlockNumber logical_end; /* when the scan began; rows on later pages are too new to be seen */
  BlockNumber first_page;  /* the scan covers [first_page, end_page) */
  BlockNumber end_page;
  ItemPointerData lowest_tid; /* of a TID range */
  ItemPointerData highest_tid;
  ParallelBlockTableScanWorkerData worker;
  AnalyzeScan* analyze;

  int position; /* in `rows`, which has no page before the first row and after the last */
  PageRows rows;
} TableScan;

/* The page after or before the current one, or InvalidBlockNumber. */
BlockNumber scan_next_page(TableScan* scan, ScanDirection direction);

TableScanDesc scan_begin(Relation rel, Snapshot snapshot, int key_count, ScanKey keys,
                         ParallelTableScanDesc parallel, uint32 flags);
void scan_end(TableScanDesc base);
void scan_rescan(TableScanDesc base, ScanKey keys, bool set_params, bool allow_strategy,
                 bool allow_sync, bool allow_pagemode);
bool scan_next_row(TableScanDesc base, ScanDirection direction, TupleTableSlot* slot);
void scan_set_tid_range(TableScanDesc base, ItemPointer lowest, ItemPointer highest);
bool scan_next_row_in_range(TableScanDesc base, ScanDirection direction, TupleTableSlot* slot);
bool scan_covers_tid(TableScanDesc base, ItemPointer tid);
Size scan_parallel_initialize(Relation rel, ParallelTableScanDesc parallel);

/* bitmap_scan.c */
bool bitmap_scan_next_page(TableScanDesc base, BlockNumber logical, const OffsetNumber* offsets,
                           int count);
bool bitmap_scan_next_row(TableScanDesc base, bool is_rechecked, TupleTableSlot* slot);

/* sample_scan.c */
bool sample_scan_next_page(TableScanDesc base, struct SampleScanState* state);
bool sample_scan_next_row(TableScanDesc base, struct SampleScanState* state, TupleTableSlot* slot);

/* analyze_scan.c */
void analyze_scan_next_page(TableScanDesc base, BlockNumber physical);
bool analyze_scan_next_row(TableScanDesc base, TransactionId oldest_xmin, double* live_rows,
                           double* dead_rows, TupleTableSlot* slot);
void analyze_scan_finish(TableScan* scan);

#endif
