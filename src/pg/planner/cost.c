#include "postgres.h"

#include <float.h>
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

#include "pg/compat/planner.h"
#include "pg/planner/clause_order.h"
#include "pg/planner/condition_cost.h"
#include "pg/planner/cost.h"
#include "pg/query/condition.h"
#include "pg/query/expression.h"
#include "pg/settings.h"

/* Starting a scan, and opening a block and its columns, as multiples of avq.fetch_cost. */
enum { START_FETCHES = 20, BLOCK_FETCHES = 10 };
/* A scan decodes so many strings together in the time that it takes for one on its own. */
enum { STRINGS_FOR_ONE = 16 };
/* The share of the blocks that a key filter lets through for a key that they lack. */
#define FALSE_POSITIVES 0.07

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

/* The share of blocks that their key filters cannot rule out. */
static double share_with_key(PlannerInfo* root, const TableProfile* profile,
                             const Condition* condition, double passing) {
  if (condition->kind != CONDITION_COMPARISON || condition->signs != AVQ_ZERO) return 1;

  double filtered = profile->columns[condition->column].costs.has_key_filter;
  double keys =
      condition->operand_is_array ? planner_array_length(root, (Node*)condition->operand) : 1;

  return 1 - filtered +
         filtered * Min(keys * FALSE_POSITIVES + passing * profile->rows_per_block, 1);
}

/* Those that cannot fail are tested first. */
static List* conditions_in_turn(PlannerInfo* root, RelOptInfo* rel) {
  List* safe = NIL;
  List* others = NIL;
  ListCell* cell;

  foreach (cell, clauses_in_testing_order(root, rel->baserestrictinfo)) {
    Condition* condition = condition_analyze(lfirst(cell));
    List** list = condition->safety == CANNOT_FAIL ? &safe : &others;

    *list = lappend(*list, condition);
  }
  return list_concat(safe, others);
}

typedef struct FilterCost {
  double share; /* of the vectors that are read */
  Cost per_row;
} FilterCost;

static FilterCost cost_of_filters(PlannerInfo* root, RelOptInfo* rel, const TableProfile* profile) {
  List** bounding = palloc0(profile->column_count * sizeof(List*));
  FilterCost cost = {.share = 1};
  double reaching = 1;
  ListCell* cell;

  foreach (cell, conditions_in_turn(root, rel)) {
    const Condition* condition = lfirst(cell);
    double passing = clause_selectivity(root, (Node*)condition->expr, 0, JOIN_INNER, NULL);

    /* The vectors that are skipped take failing rows with them. */
    cost.per_row +=
        cost_of_condition(root, profile, condition, Min(reaching / Max(cost.share, DBL_MIN), 1));
    reaching *= passing;
    if (!settings.enable_skipping || condition->column == NO_COLUMN ||
        condition->safety == MAY_FAIL || condition->kind == CONDITION_LIKE)
      continue;
    bounding[condition->column] = lappend(bounding[condition->column], condition->expr);
    cost.share = Min(cost.share, share_with_key(root, profile, condition, passing));
    cost.share = Min(
        cost.share, share_read(root, rel, profile, condition->column, bounding[condition->column]));
  }
  pfree(bounding);
  return cost;
}

double bytes_per_row(const TableProfile* profile, List* columns) {
  double bytes = 0;
  ListCell* cell;

  foreach (cell, columns) bytes += profile->columns[lfirst_int(cell)].bytes_per_row;
  return bytes;
}

Cost cost_of_scanned_values(const TableProfile* profile, const ScanCost* scan, double rows,
                            Node* expressions) {
  return Min(scan->vector_rows, rows * STRINGS_FOR_ONE) * cost_of_decoding(profile, expressions);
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

  cost.filtering =
      cost.pages * page_cost + (START_FETCHES + cost.blocks * BLOCK_FETCHES) * settings.fetch_cost +
      rel->pages * settings.decode_cost + packed_rows / AVQ_VECTOR_ROWS * cpu_tuple_cost +
      cost.vector_rows * filters.per_row +
      loose_rows * (cpu_tuple_cost + rel->baserestrictcost.per_tuple);

  /* A vector with any row that passes has its other columns' codes unpacked. */
  double unpacked = Min(cost.vector_rows, rel->rows * AVQ_VECTOR_ROWS);
  cost.output =
      list_length(given) * (unpacked * settings.code_cost + rel->rows * settings.decode_cost) +
      cost_of_scanned_values(profile, &cost, rel->rows, (Node*)target->exprs) +
      rel->rows * (cpu_tuple_cost * profile->packed_share + target->cost.per_tuple);
  return cost;
}

void cost_adjust_plain_scan(PlannerInfo* root, RelOptInfo* rel, const TableProfile* profile,
                            Path* path) {
  Node* conditions = (Node*)extract_actual_clauses(rel->baserestrictinfo, false);
  double share = path->parallel_aware ? parallel_share(path->parallel_workers) : 1;
  Cost decoding = cost_of_nanoseconds(ROW_NANOSECONDS);
  ListCell* cell;

  foreach (cell, columns_read(rel, profile))
    decoding += settings.decode_cost +
                cost_of_nanoseconds(profile->columns[lfirst_int(cell)].costs.scan_nanoseconds);
  path->total_cost += share * profile->packed_share * rel->tuples *
                      (decoding + cost_of_long_arguments(root, profile, conditions));
  cost_add_warm_up(path);
}

/* The same workers serve all of a table's partitions, so these must not each pay for them. */
void cost_add_warm_up(Path* path) {
  if (!path->parallel_aware || path->parent->reloptkind != RELOPT_BASEREL) return;
  path->startup_cost += parallel_warm_up_cost();
  path->total_cost += parallel_warm_up_cost();
}

List* columns_read(RelOptInfo* rel, const TableProfile* profile) {
  return expression_columns((Node*)list_make2(rel->reltarget->exprs,
                                              extract_actual_clauses(rel->baserestrictinfo, false)),
                            profile->column_count);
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
