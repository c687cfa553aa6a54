#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "catalog/pg_statistic.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/restrictinfo.h"
#include "parser/parsetree.h"
#include "utils/lsyscache.h"
#include "utils/spccache.h"
#include "utils/syscache.h"

#include "pg/planner/cost.h"
#include "pg/query/condition.h"
#include "pg/query/expression.h"
#include "pg/settings.h"

/* Multiples of avq.code_cost, for work that takes more than one pass over a vector. */
enum { TEXT_SEARCH_CODES = 30, RECALL_CODES = 6 };

double column_correlation(PlannerInfo* root, RelOptInfo* rel, int column) {
  HeapTuple row =
      SearchSysCache3(STATRELATTINH, ObjectIdGetDatum(planner_rt_fetch(rel->relid, root)->relid),
                      Int16GetDatum(column + 1), BoolGetDatum(false));
  double correlation = 0;
  AttStatsSlot slot;

  if (!HeapTupleIsValid(row)) return 0;
  if (get_attstatsslot(&slot, row, STATISTIC_KIND_CORRELATION, InvalidOid, ATTSTATSSLOT_NUMBERS)) {
    correlation = slot.numbers[0];
    free_attstatsslot(&slot);
  }
  ReleaseSysCache(row);
  return correlation;
}

double orderliness(PlannerInfo* root, RelOptInfo* rel, int column) {
  return pow(column_correlation(root, rel, column), 2);
}

/* The share of vectors whose bounds these conditions, all on one column, cannot rule out. */
static double share_read(PlannerInfo* root, RelOptInfo* rel, const TableProfile* profile,
                         int column, List* clauses) {
  double passing = clauselist_selectivity(root, clauses, 0, JOIN_INNER, NULL);
  double straddling = Min(profile->columns[column].spread, 1 - orderliness(root, rel, column));

  return Min(passing + straddling + AVQ_VECTOR_ROWS / Max(rel->tuples, 1), 1);
}

static Cost per_row_cost(PlannerInfo* root, const Condition* condition, RestrictInfo* clause) {
  QualCost evaluation;

  if (!condition_works_on_codes(condition)) {
    cost_qual_eval_node(&evaluation, (Node*)clause, root);
    return evaluation.per_tuple + settings.decode_cost * 2;
  }
  if (condition->kind == CONDITION_LIKE) return settings.code_cost * TEXT_SEARCH_CODES;
  if (condition->safety == MAY_FAIL) return settings.code_cost * RECALL_CODES;
  return settings.code_cost * Max(list_length(condition->parts), 1);
}

typedef struct FilterCost {
  double share; /* of the vectors that are read */
  Cost per_row;
} FilterCost;

static FilterCost cost_of_filters(PlannerInfo* root, RelOptInfo* rel, const TableProfile* profile) {
  List** bounding = palloc0(profile->column_count * sizeof(List*));
  FilterCost cost = {.share = 1};
  ListCell* cell;

  foreach (cell, rel->baserestrictinfo) {
    RestrictInfo* clause = lfirst(cell);
    Condition* condition = condition_analyze(clause->clause);

    cost.per_row += per_row_cost(root, condition, clause);
    if (condition->column != NO_COLUMN && condition->safety != MAY_FAIL &&
        condition->kind != CONDITION_LIKE)
      bounding[condition->column] = lappend(bounding[condition->column], clause);
  }
  for (int column = 0; settings.enable_skipping && column < profile->column_count; column++) {
    if (bounding[column] != NIL)
      cost.share = Min(cost.share, share_read(root, rel, profile, column, bounding[column]));
  }
  pfree(bounding);
  return cost;
}

static double bytes_per_row(const TableProfile* profile, List* columns) {
  double bytes = 0;
  ListCell* cell;

  foreach (cell, columns) bytes += profile->columns[lfirst_int(cell)].bytes_per_row;
  return bytes;
}

ScanCost cost_of_scan(PlannerInfo* root, RelOptInfo* rel, const TableProfile* profile,
                      PathTarget* target) {
  List* given = expression_columns((Node*)target->exprs, profile->column_count);
  List* tested = expression_columns((Node*)extract_actual_clauses(rel->baserestrictinfo, false),
                                    profile->column_count);
  FilterCost filters = cost_of_filters(root, rel, profile);
  double packed_rows = rel->tuples * profile->packed_share;
  double loose_rows = rel->tuples - packed_rows;
  ScanCost cost = {.startup = rel->baserestrictcost.startup + target->cost.startup,
                   .vector_rows = packed_rows * filters.share,
                   .blocks = ceil(packed_rows / Max(profile->rows_per_block, 1))};
  double page_cost;

  get_tablespace_page_costs(rel->reltablespace, NULL, &page_cost);
  cost.pages = cost.blocks + rel->pages * (1 - profile->packed_share) +
               cost.vector_rows * bytes_per_row(profile, list_union_int(given, tested)) / BLCKSZ;

  cost.filtering = cost.pages * page_cost + cost.blocks * settings.fetch_cost * 4 +
                   packed_rows / AVQ_VECTOR_ROWS * cpu_tuple_cost +
                   cost.vector_rows * filters.per_row +
                   loose_rows * (cpu_tuple_cost + rel->baserestrictcost.per_tuple);

  /* A vector with any row that passes has its other columns' codes unpacked. */
  double unpacked = Min(cost.vector_rows, rel->rows * AVQ_VECTOR_ROWS);
  cost.output =
      list_length(given) * (unpacked * settings.code_cost + rel->rows * settings.decode_cost) +
      rel->rows * (cpu_tuple_cost * profile->packed_share + target->cost.per_tuple);
  return cost;
}

double pages_of_table(RelOptInfo* rel, const TableProfile* profile) {
  if (profile == NULL) return rel->pages;
  return rel->pages * (1 - profile->packed_share) +
         profile->packed_share * rel->tuples * profile->bytes_per_row / BLCKSZ;
}

double parallel_share(int workers) {
  double leader = parallel_leader_participation ? Max(1 - 0.3 * workers, 0) : 0;

  return 1 / (workers + leader);
}

Cost parallel_warm_up_cost(void) { return 2 * parallel_setup_cost; }
