/*
 * ANALYZE samples physical pages and scales its counts up by their number. So each physical page
 * stands for an equal share of the logical pages, of which we read as many as a heap would.
 */
#include "postgres.h"

#include "commands/vacuum.h"
#include "common/pg_prng.h"

#include "pg/compat/server.h"
#include "pg/storage/block_write.h"
#include "pg/storage/long_values.h"
#include "pg/storage/packing_debt.h"
#include "pg/table/estimate.h"
#include "pg/table/scan.h"

/* As in the server's sample size. */
enum { PAGES_PER_STATISTICS_TARGET = 300 };
enum { PROBED_PAGES = 64 };

struct AnalyzeScan {
  BlockNumber physical_pages;
  BlockNumber stride; /* one logical page in so many is read, and counts that many times */
  BlockNumber next_page;
  BlockNumber end_page;
  BlockNumber shares_read;
  double offered_share; /* of the live rows on those pages */
  double live_rows;
  double debt;
  bool owes_share;
};

/* A packed page's rows on average, and their plain size in pages. */
typedef struct PageLoad {
  double rows;
  double plain_pages;
} PageLoad;

static PageLoad probe_packed_pages(const TableScan* scan) {
  PageLoad sum = {0};

  for (uint64 probe = 0; probe < PROBED_PAGES; probe++) {
    LogicalPage page =
        logical_page_lock(scan->base.rs_rd, probe * scan->logical_end / PROBED_PAGES, NULL);

    if (page.state == PAGE_PACKED && block_head_in_buffer_is_sound(page.buffer)) {
      Page head = BufferGetPage(page.buffer);
      double probes_worth = (double)block_head_of(head)->logical_count * PROBED_PAGES;

      sum.rows += block_head_of(head)->row_count / probes_worth;
      sum.plain_pages += block_plain_pages(head) / probes_worth;
    }
    logical_page_unlock(&page);
  }
  return sum;
}

/*
 * ANALYZE keeps its sample in memory, and counts on no row being larger than a page. Where packed
 * rows are, it is offered only as many as take the same memory.
 */
static double share_to_offer(const TableScan* scan, const AnalyzeScan* analyze,
                             BlockNumber wanted) {
  if (!table_codes_long_values(scan->base.rs_rd) || scan->logical_end == 0) return 1;

  PageLoad load = probe_packed_pages(scan);
  double pages_read = (double)scan->logical_end / analyze->stride *
                      Min((double)wanted / analyze->physical_pages, 1);

  return load.plain_pages > load.rows ? wanted / (load.plain_pages * pages_read) : 1;
}

static AnalyzeScan* start_analyze(TableScan* scan) {
  AnalyzeScan* analyze = MemoryContextAllocZero(scan->rows.context, sizeof(AnalyzeScan));
  BlockNumber wanted = PAGES_PER_STATISTICS_TARGET * default_statistics_target;

  analyze->physical_pages = Max(RelationGetNumberOfBlocks(scan->base.rs_rd), 1);
  analyze->stride =
      Max(meta_counts(scan->base.rs_rd).used_pages / Max(analyze->physical_pages, wanted), 1);
  analyze->offered_share = share_to_offer(scan, analyze, wanted);
  analyze->debt = packing_debt_of_table(scan->base.rs_rd, estimate_row_count(scan->base.rs_rd));
  return analyze;
}

static BlockNumber share_start(const TableScan* scan, BlockNumber physical) {
  return (uint64)physical * scan->logical_end / scan->analyze->physical_pages;
}

void analyze_scan_next_page(TableScanDesc base, BlockNumber physical) {
  TableScan* scan = (TableScan*)base;

  if (scan->analyze == NULL) scan->analyze = start_analyze(scan);

  AnalyzeScan* analyze = scan->analyze;
  analyze->next_page = share_start(scan, physical) +
                       pg_prng_uint64_range(&pg_global_prng_state, 0, analyze->stride - 1);
  analyze->end_page = share_start(scan, physical + 1);
  analyze->shares_read++;
  analyze->owes_share = true;
  scan->position = scan->rows.count = 0;
}

typedef enum RowFate { ROW_LIVE, ROW_DEAD, ROW_UNDECIDED } RowFate;

/* Other transactions report their own changes to the statistics when they end. */
static RowFate fate_of(PageRows* rows, int index) {
  HeapTupleHeader header = page_rows_header(rows, index);

  switch (rows->picked[index].verdict) {
    case HEAPTUPLE_LIVE:
      return ROW_LIVE;
    case HEAPTUPLE_INSERT_IN_PROGRESS:
      return TransactionIdIsCurrentTransactionId(HeapTupleHeaderGetXmin(header)) ? ROW_LIVE
                                                                                 : ROW_UNDECIDED;
    case HEAPTUPLE_DELETE_IN_PROGRESS:
      return TransactionIdIsCurrentTransactionId(HeapTupleHeaderGetUpdateXid(header)) ? ROW_DEAD
                                                                                      : ROW_LIVE;
    default:
      return ROW_DEAD;
  }
}

/*
 * ANALYZE replaces the count of dead rows, which must not make autovacuum forget what is owed. It
 * scales our count up by the pages that it left out, so each page reports an equal share.
 */
static double share_of_debt(AnalyzeScan* analyze) {
  double share = analyze->owes_share ? analyze->debt / analyze->physical_pages : 0;

  analyze->owes_share = false;
  return share;
}

bool analyze_scan_next_row(TableScanDesc base, TransactionId oldest_xmin, double* live_rows,
                           double* dead_rows, TupleTableSlot* slot) {
  TableScan* scan = (TableScan*)base;
  AnalyzeScan* analyze = scan->analyze;

  for (;;) {
    while (scan->position < scan->rows.count) {
      int index = scan->position++;
      RowFate fate = fate_of(&scan->rows, index);

      if (fate == ROW_DEAD) *dead_rows += analyze->stride;
      if (fate != ROW_LIVE) continue;
      *live_rows += analyze->stride;
      analyze->live_rows += analyze->stride;
      if (pg_prng_double(&pg_global_prng_state) >= analyze->offered_share) continue;
      page_rows_store(&scan->rows, index, slot);
      return true;
    }
    *dead_rows += share_of_debt(analyze);
    if (analyze->next_page >= analyze->end_page) return false;

    maintenance_pause();
    page_rows_read_all(&scan->rows, analyze->next_page, oldest_xmin);
    *dead_rows += (double)scan->rows.dead_items * analyze->stride;
    analyze->next_page += analyze->stride;
    scan->position = 0;
  }
}

void analyze_scan_finish(TableScan* scan) {
  AnalyzeScan* analyze = scan->analyze;

  meta_record_row_count(scan->base.rs_rd,
                        analyze->live_rows / analyze->shares_read * analyze->physical_pages);
  pfree(analyze);
}
