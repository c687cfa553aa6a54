#include "postgres.h"

#include <math.h>

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/restrictinfo.h"
#include "utils/spccache.h"

#include "core/avq_core.h"
#include "pg/planner/condition_cost.h"
#include "pg/planner/cost.h"
#include "pg/planner/fetch_cost.h"
#include "pg/settings.h"
#include "pg/storage/row_window.h"

/* Turning to one more page of a block, as a share of avq.fetch_cost. */
#define PAGE_FETCHES 0.3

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

/* Of one fetch: the sums over the columns that it decodes. */
static AvqColumnCosts costs_of_row(const TableProfile* profile, List* columns) {
  AvqColumnCosts row = {0};
  ListCell* cell;

  foreach (cell, columns) column_costs_add(&row, profile->columns[lfirst_int(cell)].costs, 1);
  return row;
}

static double blocks_fetched(RelOptInfo* rel, const TableProfile* profile, const Fetches* fetches) {
  return Min(visits_to(fetches, profile->rows_per_block),
             ceil(rel->tuples / profile->rows_per_block));
}

/* The pages that are read at least once, apart from the blocks' first. */
static double block_pages_fetched(RelOptInfo* rel, const TableProfile* profile,
                                  const Fetches* fetches) {
  List* columns = columns_read(rel, profile);
  double row_share = bytes_per_row(profile, columns) / BLCKSZ;
  double all = rel->tuples * row_share + 1;
  double turns = visits_to(fetches, AVQ_VECTOR_ROWS) * costs_of_row(profile, columns).fetch_pages +
                 fetches->order * fetches->fetched * row_share;

  return all * (1 - exp(-turns / all));
}

/* Rows that lie close together are fetched together, which a bitmap scan makes likely. */
static Cost cost_of_decoding_rows(RelOptInfo* rel, const TableProfile* profile,
                                  const Fetches* fetches, bool in_page_order) {
  AvqColumnCosts row = costs_of_row(profile, columns_read(rel, profile));
  double rows_per_page = Max(rel->tuples / Max(rel->pages, 1), 1);
  double pages = visits_to(fetches, rows_per_page);
  double apart =
      in_page_order ? pow(1 - Min(fetches->fetched / Max(rel->tuples, 1), 1), NEAR_ROWS) : 1;
  double windows = Max(pages * apart, ceil(fetches->fetched / rows_per_page));
  double decoded = Min(fetches->fetched * (1 + (1 - apart) * (1 - fetches->order) * NEAR_ROWS / 2),
                       Max(rel->tuples, fetches->fetched));

  if (in_page_order) pages = Min(pages, rel->pages);
  return pages * settings.fetch_cost +
         windows * (cost_of_nanoseconds(row.fetch_nanoseconds) +
                    row.fetch_pages * PAGE_FETCHES * settings.fetch_cost) +
         decoded * cost_of_nanoseconds(row.neighbour_nanoseconds);
}

double pages_of_fetches(PlannerInfo* root, RelOptInfo* rel, const TableProfile* profile,
                        Path* path) {
  Fetches fetches = fetches_of(root, rel, path);
  double as_heap = Min(visits_to(&fetches, Max(rel->tuples / Max(rel->pages, 1), 1)), rel->pages);

  if (profile == NULL) return as_heap;

  double as_blocks =
      blocks_fetched(rel, profile, &fetches) + block_pages_fetched(rel, profile, &fetches);
  return as_heap + profile->packed_share * (as_blocks - as_heap);
}

void cost_adjust_fetches(PlannerInfo* root, RelOptInfo* rel, const TableProfile* profile,
                         Path* path) {
  bool is_bitmap = IsA(path, BitmapHeapPath);
  double share = path->parallel_aware ? parallel_share(path->parallel_workers) : 1;
  Fetches fetches = fetches_of(root, rel, path);
  double random_cost;
  double page_cost;

  get_tablespace_page_costs(rel->reltablespace, &random_cost, &page_cost);

  Node* conditions = (Node*)extract_actual_clauses(rel->baserestrictinfo, false);
  Cost as_heap = Max(path->total_cost - (is_bitmap ? path->startup_cost : fetches.index_cost), 0);
  Cost as_blocks = blocks_fetched(rel, profile, &fetches) * random_cost +
                   block_pages_fetched(rel, profile, &fetches) * page_cost +
                   share * fetches.rows * (cpu_tuple_cost + rel->baserestrictcost.per_tuple);
  Cost decoding = cost_of_decoding_rows(rel, profile, &fetches, is_bitmap) +
                  fetches.fetched * cost_of_long_arguments(root, profile, conditions);

  /* The server spreads the reads over a loop's repetitions, so its figure can be lower. */
  if (path->total_cost < disable_cost)
    path->total_cost += profile->packed_share * (Min(as_blocks - as_heap, 0) + share * decoding);
  cost_add_warm_up(path);
}
