#include "postgres.h"

#include "pgstat.h"

#include "pg/storage/meta.h"
#include "pg/storage/packing_debt.h"

double packing_debt_of_page(Relation rel, int rows) {
  TableCounts counts = meta_counts(rel);
  double average = (double)counts.counted_rows / Max(counts.counted_physical_pages, 1);

  return Max(average, rows);
}

void packing_debt_add_page(Relation rel, int rows) {
  /* The server's function subtracts. */
  pgstat_update_heap_dead_tuples(rel, -(int)packing_debt_of_page(rel, rows));
}
