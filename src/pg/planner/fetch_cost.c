#include "postgres.h"

#include <math.h>

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/spccache.h"

#include "core/avq_core.h"
#include "pg/planner/cost.h"
#include "pg/planner/fetch_cost.h"
#include "pg/settings.h"

typedef struct Fetches {
  Cost index_cost;
  double rows;    /* that the index finds */
  double fetched; /* from the table */
  double order;
} Fetches;

static Fetches fetches_of(PlannerInfo* root, RelOptInfo* rel, Path* path) {
  Path* source = IsA(path, BitmapHeapPath) ? ((BitmapHeapPath*)path)->bitmapqual : path;
  int first_key = IsA(source, IndexPath) ? ((IndexPath*)source)->indexinfo->indexkeys[0] : 0;
  Fetches fetches = {.order = first_key > 0 ? orderliness(root, rel, first_key - 1) : 0};
  Selectivity selectivity;

  cost_bitmap_tree_node(source, &fetches.index_cost, &selectivity);
  fetches.rows = clamp_row_est(selectivity * rel->tuples);
  fetches.fetched = fetches.rows * (path->pathtype == T_IndexOnlyScan ? 1 - rel->allvisfrac : 1);
  return fetches;
}

/* Of the vectors or pages, which have so many rows each. Neighbouring rows share a visit. */
static double visits_to(const Fetches* fetches, double rows_in_each) {
  return fetches->order * ceil(fetches->fetched / rows_in_each) +
         (1 - fetches->order) * fetches->fetched;
}

static double block_pages_fetched(RelOptInfo* rel, const TableProfile* profile,
                                  const Fetches* fetches) {
  return Min(
      visits_to(fetches, AVQ_VECTOR_ROWS) + fetches->fetched * profile->bytes_per_row / BLCKSZ,
      rel->tuples * profile->bytes_per_row / BLCKSZ + 1);
}

double pages_of_fetches(PlannerInfo* root, RelOptInfo* rel, const TableProfile* profile,
                        Path* path) {
  Fetches fetches = fetches_of(root, rel, path);
  double as_heap = Min(visits_to(&fetches, Max(rel->tuples / Max(rel->pages, 1), 1)), rel->pages);

  if (profile == NULL) return as_heap;
  return as_heap + profile->packed_share * (block_pages_fetched(rel, profile, &fetches) - as_heap);
}

void cost_adjust_fetches(PlannerInfo* root, RelOptInfo* rel, const TableProfile* profile,
                         Path* path) {
  bool is_bitmap = IsA(path, BitmapHeapPath);
  double share = path->parallel_aware ? parallel_share(path->parallel_workers) : 1;
  Fetches fetches = fetches_of(root, rel, path);
  double random_cost;
  double page_cost;

  get_tablespace_page_costs(rel->reltablespace, &random_cost, &page_cost);

  double visits = visits_to(&fetches, AVQ_VECTOR_ROWS);
  double pages = block_pages_fetched(rel, profile, &fetches);
  double blocks = Min(visits, ceil(rel->tuples / profile->rows_per_block));
  Cost as_heap = Max(path->total_cost - (is_bitmap ? path->startup_cost : fetches.index_cost), 0);
  Cost as_blocks = blocks * random_cost + pages * page_cost +
                   share * fetches.rows * (cpu_tuple_cost + rel->baserestrictcost.per_tuple);

  /* In page order, a vector with many of the rows is decoded whole, for a few visits' cost. */
  if (is_bitmap) visits = Min(visits, 4 * rel->tuples / AVQ_VECTOR_ROWS + fetches.fetched / 16);
  Cost decoding =
      visits * settings.fetch_cost + fetches.fetched * settings.decode_cost * profile->column_count;

  /* The server spreads the reads over a loop's repetitions, so its figure can be lower. */
  if (path->total_cost < disable_cost)
    path->total_cost += profile->packed_share * (Min(as_blocks - as_heap, 0) + share * decoding);
}
