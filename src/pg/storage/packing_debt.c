#include "postgres.h"

#include "access/heapam.h"
#include "commands/vacuum.h"
#include "pgstat.h"
#include "postmaster/autovacuum.h"

#include "pg/compat/server.h"
#include "pg/storage/block_head.h"
#include "pg/storage/logical_page.h"
#include "pg/storage/map.h"
#include "pg/storage/packing_debt.h"
#include "pg/storage/page_set.h"

enum {
  /* Packing a table of no more pages gains next to nothing. */
  TINY_PAGES = 8,
  /* Lets a few pages pass the default threshold of 50 rows, in a table of few or uncounted rows. */
  MIN_ROWS_PER_PAGE = 8,
  /* Twice the rows and this many more pass any usual threshold; a larger figure would just alarm.
   */
  MAX_DEBT_BEYOND_ROWS = 1000,
  NEGLIGIBLE_SHARE = 32,
};

static double rows_per_page(double rows, BlockNumber pages, bool is_tiny) {
  return Max(rows / Max(pages, 1), is_tiny ? 0 : MIN_ROWS_PER_PAGE);
}

void packing_debt_add_page(Relation rel, int rows) {
  TableCounts counts = meta_counts(rel);
  double average = rows_per_page(counts.counted_rows, counts.counted_physical_pages,
                                 counts.used_pages <= TINY_PAGES);

  /* The server's function subtracts. */
  pgstat_update_heap_dead_tuples(rel, -(int)Max(average, rows));
}

/* 0 for the block of an aborted load. */
static uint32 pages_of_block_at(Relation rel, BlockNumber logical) {
  LogicalPage page = logical_page_lock(rel, logical, NULL);
  uint32 pages = 0;

  if (page.state == PAGE_PACKED && block_head_is_sound(BufferGetPage(page.buffer))) {
    HeapTupleData origin = origin_tuple(rel, page.buffer);

    if (HeapTupleSatisfiesVacuum(&origin, FirstNormalTransactionId, page.buffer) != HEAPTUPLE_DEAD)
      pages = block_head_of(BufferGetPage(page.buffer))->body_count + 1;
  }
  logical_page_unlock(&page);
  return pages;
}

/* Returns about how many pages the blocks and their map take. */
static BlockNumber count_pages(Relation rel, BlockNumber* loose_pages) {
  TableCounts counts = meta_counts(rel);
  BlockNumber pages =
      1 + (counts.used_pages + MAP_NODE_ENTRIES - MAP_INLINE_ENTRIES) / MAP_NODE_ENTRIES;
  MapReader reader;
  PageSet heads;

  page_set_init(&heads);
  map_reader_start(&reader, rel, MAP_FORWARD);
  for (BlockNumber logical = 0; logical < counts.logical_end; logical++) {
    MapEntry entry = map_reader_get(&reader, logical);

    if (logical % MAP_NODE_ENTRIES == 0) maintenance_pause();
    *loose_pages += entry_is_loose(entry);
    if (!entry_is_packed(entry) || page_set_contains(&heads, entry_page(entry))) continue;
    page_set_add(&heads, entry_page(entry));
    pages += pages_of_block_at(rel, logical);
  }
  pfree(heads.words);
  return pages;
}

double packing_debt_of_table(Relation rel, double rows) {
  BlockNumber size = RelationGetNumberOfBlocks(rel);
  BlockNumber loose_pages = 0;
  bool is_tiny = size <= TINY_PAGES;

  if (!meta_exists(rel) || (is_tiny && !is_autovacuum_worker())) return 0;

  BlockNumber packed_pages = count_pages(rel, &loose_pages);
  BlockNumber settled_pages = Max(meta_vacuum_notes(rel).settled_pages, packed_pages);
  double excess = Max((double)size - settled_pages, loose_pages);

  return Min(excess * rows_per_page(rows, packed_pages, is_tiny), 2 * rows + MAX_DEBT_BEYOND_ROWS);
}

bool packing_debt_is_possible(Relation rel) {
  BlockNumber size = RelationGetNumberOfBlocks(rel);

  return meta_exists(rel) && size - size / NEGLIGIBLE_SHARE > meta_vacuum_notes(rel).settled_pages;
}
