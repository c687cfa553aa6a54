#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "optimizer/plancat.h"

#include "pg/storage/meta.h"
#include "pg/table/estimate.h"

/* What the server assumes of a heap that has never been counted, since it may be filling up. */
enum { MIN_UNCOUNTED_PAGES = 10 };

/* pg_class.relpages counts physical pages, which say nothing of rows; the metapage has the link. */
static double rows_per_page(Relation rel, const TableCounts* counts, int32* column_widths) {
  Form_pg_class catalog = rel->rd_rel;
  bool catalog_counted = catalog->reltuples >= 0 && catalog->relpages > 0;

  if (counts->counted_used_pages > 0) {
    bool same_count =
        catalog_counted && (BlockNumber)catalog->relpages == counts->counted_physical_pages;

    return (double)(same_count ? catalog->reltuples : counts->counted_rows) /
           counts->counted_used_pages;
  }
  if (catalog_counted && counts->used_pages > 0 &&
      (BlockNumber)catalog->relpages == RelationGetNumberOfBlocks(rel))
    return (double)catalog->reltuples / counts->used_pages;

  Size row_size =
      get_rel_data_width(rel, column_widths) + MAXALIGN(SizeofHeapTupleHeader) + sizeof(ItemIdData);
  return floor((double)(BLCKSZ - SizeOfPageHeaderData) / (double)row_size);
}

void estimate_table_size(Relation rel, int32* column_widths, BlockNumber* pages, double* rows,
                         double* all_visible_fraction) {
  TableCounts counts = meta_counts(rel);

  *pages = counts.used_pages;
  if (rel->rd_rel->reltuples < 0 && !rel->rd_rel->relhassubclass)
    *pages = Max(*pages, MIN_UNCOUNTED_PAGES);

  *rows = *all_visible_fraction = 0;
  if (*pages == 0) return;
  *rows = rint(rows_per_page(rel, &counts, column_widths) * *pages);
  *all_visible_fraction = Min((double)rel->rd_rel->relallvisible / *pages, 1.0);
}

double estimate_row_count(Relation rel) {
  TableCounts counts = meta_counts(rel);

  return rint(rows_per_page(rel, &counts, NULL) * counts.used_pages);
}
