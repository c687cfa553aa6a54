/*
 * A scan of an avq_btree is a number of searches from the root, each followed by a stretch of
 * entries. Conditions on a later column shorten the stretches and multiply the searches, by the
 * distinct values of the columns before. The scan skips only where that saves work, so its cost is
 * the least over how many columns it narrows by.
 */
#include "postgres.h"

#include <math.h>

#include "access/stratnum.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/index_selfuncs.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"
#include "utils/spccache.h"

#include "core/avq_index.h"
#include "pg/compat/btree_guise.h"
#include "pg/compat/planner.h"
#include "pg/planner/index_cost.h"
#include "pg/settings.h"

/* What the server charges for each level of a B-tree, in operators, and a usual fan-out. */
enum { PAGE_VISIT_OPERATORS = 50, CHILDREN_PER_PAGE = 250 };

/* What the conditions on one column leave of it. */
typedef struct ColumnBounds {
  List* conditions;
  double points; /* the values that an equality, a list or IS NULL allows; 0 if there is none */
  bool is_null;
} ColumnBounds;

/* The work of a scan that narrows by its first so many columns. */
typedef struct Reading {
  double searches;
  double entries;
  double span; /* the entries from the first that it reads to the last */
} Reading;

static double points_of(PlannerInfo* root, const Expr* condition, Oid family) {
  if (IsA(condition, NullTest)) return ((const NullTest*)condition)->nulltesttype == IS_NULL;
  if (IsA(condition, OpExpr))
    return get_op_opfamily_strategy(((const OpExpr*)condition)->opno, family) ==
           BTEqualStrategyNumber;

  const ScalarArrayOpExpr* list = castNode(ScalarArrayOpExpr, (Node*)condition);
  if (get_op_opfamily_strategy(list->opno, family) != BTEqualStrategyNumber) return 0;
  return Max(planner_array_length(root, lsecond(list->args)), 1);
}

static ColumnBounds bounds_of(PlannerInfo* root, const IndexPath* path, int column) {
  ColumnBounds bounds = {0};
  ListCell* cell;

  foreach (cell, path->indexclauses) {
    const IndexClause* clause = lfirst_node(IndexClause, cell);

    if (clause->indexcol == column)
      bounds.conditions = list_concat(bounds.conditions, clause->indexquals);
  }
  foreach (cell, bounds.conditions) {
    const Expr* condition = lfirst_node(RestrictInfo, cell)->clause;
    double points = points_of(root, condition, path->indexinfo->opfamily[column]);

    if (points == 0 || (bounds.points > 0 && points >= bounds.points)) continue;
    bounds.points = points;
    bounds.is_null = IsA(condition, NullTest);
  }
  return bounds;
}

static Selectivity share_passing(PlannerInfo* root, const IndexOptInfo* index, List* conditions) {
  return clauselist_selectivity(root, conditions, (int)index->rel->relid, JOIN_INNER, NULL);
}

static double entries_passing(PlannerInfo* root, IndexOptInfo* index, List* conditions) {
  return Min(index->tuples,
             index->rel->tuples *
                 share_passing(root, index, add_predicate_to_index_quals(index, conditions)));
}

/* Without statistics, each entry may have a value of its own. */
static double values_within(PlannerInfo* root, const IndexOptInfo* index, int column,
                            List* conditions) {
  VariableStatData statistics;
  bool is_guess;

  examine_variable(root, (Node*)list_nth_node(TargetEntry, index->indextlist, column)->expr, 0,
                   &statistics);
  double values = get_variable_numdistinct(&statistics, &is_guess);
  ReleaseVariableStats(statistics);
  return clamp_row_est((is_guess ? index->tuples : values) *
                       share_passing(root, index, conditions));
}

static Cost cost_of_comparing(const IndexOptInfo* index) {
  return ceil(log2(Max(index->tuples, 1))) * cpu_operator_cost;
}

/* To descend to a run and decode it. The server knows only a B-tree's height. */
static Cost cost_of_run(const IndexOptInfo* index) {
  double levels = 1 + ceil(log(Max(index->pages, 2)) / log(CHILDREN_PER_PAGE));
  Cost per_entry = (index->nkeycolumns + 1) * settings.decode_cost;

  return levels * PAGE_VISIT_OPERATORS * cpu_operator_cost +
         Min(index->tuples, AVQ_USUAL_RUN_ENTRIES) * per_entry;
}

/* Of the pages or runs, which have so many entries each. Searches that end in one share a visit. */
static double visits_of(const Reading* reading, double entries_in_each) {
  double per_search = Max(reading->entries / reading->searches, 1);

  return Min(reading->searches * ceil(per_search / entries_in_each),
             Max(ceil(reading->span / entries_in_each), 1));
}

static double pages_of(const IndexOptInfo* index, const Reading* reading) {
  return visits_of(reading, Max(index->tuples, 1) / Max(index->pages, 1));
}

static Cost cost_of_reading(PlannerInfo* root, const IndexPath* path, const Reading* reading,
                            double loop_count) {
  const IndexOptInfo* index = path->indexinfo;
  int conditions = list_length(get_quals_from_indexclauses(path->indexclauses));
  double pages = pages_of(index, reading);
  double page_cost;

  get_tablespace_page_costs(index->reltablespace, &page_cost, NULL);
  /* A loop's repetitions find pages in the cache. */
  if (loop_count > 1)
    pages = index_pages_fetched(pages * loop_count, index->pages, index->pages, root) / loop_count;
  return pages * page_cost + visits_of(reading, AVQ_USUAL_RUN_ENTRIES) * cost_of_run(index) +
         reading->searches * cost_of_comparing(index) +
         Max(reading->entries, 1) * (cpu_index_tuple_cost + conditions * cpu_operator_cost);
}

/* Follows a scan's conditions from column to column. */
typedef struct Narrowing {
  List* conditions;
  Reading reading;
  double prefixes; /* the combinations of values in the columns so far */
  bool skips;      /* some of those values have to be found by searching */
  bool may_repeat; /* even in a unique index */
} Narrowing;

static void narrow_by(PlannerInfo* root, IndexOptInfo* index, int column,
                      const ColumnBounds* bounds, Narrowing* so_far) {
  Reading* reading = &so_far->reading;
  bool was_one_stretch = so_far->prefixes == 1 && !so_far->skips;

  so_far->conditions = list_concat(so_far->conditions, bounds->conditions);
  so_far->may_repeat |= bounds->points == 0 || bounds->is_null;
  reading->searches = so_far->prefixes * (Max(bounds->points, 1) + so_far->skips);
  reading->entries = entries_passing(root, index, so_far->conditions);
  if (index->unique && column == index->nkeycolumns - 1 && !so_far->may_repeat)
    reading->entries = Min(reading->entries, reading->searches);
  if (was_one_stretch && bounds->points <= 1) reading->span = reading->entries;
}

static void pass_column(PlannerInfo* root, const IndexOptInfo* index, int column,
                        const ColumnBounds* bounds, Narrowing* so_far) {
  so_far->prefixes *=
      bounds->points > 0 ? bounds->points : values_within(root, index, column, bounds->conditions);
  /* A prefix that no entry has is passed over with its neighbours. */
  so_far->prefixes = Min(so_far->prefixes, clamp_row_est(so_far->reading.entries));
  so_far->skips |= bounds->points == 0;
}

static Reading cheapest_reading(PlannerInfo* root, const IndexPath* path, double loop_count) {
  IndexOptInfo* index = path->indexinfo;
  int last = path->indexclauses == NIL ? 0 : llast_node(IndexClause, path->indexclauses)->indexcol;
  Narrowing so_far = {.prefixes = 1, .reading.span = index->tuples};
  Reading best = {0};

  for (int column = 0; column <= last; column++) {
    ColumnBounds bounds = bounds_of(root, path, column);

    narrow_by(root, index, column, &bounds, &so_far);
    if (column == 0 || cost_of_reading(root, path, &so_far.reading, loop_count) <
                           cost_of_reading(root, path, &best, loop_count))
      best = so_far.reading;
    if (column < last) pass_column(root, index, column, &bounds, &so_far);
  }
  return best;
}

void index_estimate_cost(PlannerInfo* root, IndexPath* path, double loop_count, Cost* startup,
                         Cost* total, Selectivity* selectivity, double* correlation,
                         double* pages) {
  const IndexOptInfo* index = path->indexinfo;

  btree_guise_loosen_rows(root, path);
  /* The selectivity and the correlation are a B-tree's. */
  btcostestimate(root, path, loop_count, startup, total, selectivity, correlation, pages);

  Reading reading = cheapest_reading(root, path, loop_count);
  Cost operands =
      index_other_operands_eval_cost(root, get_quals_from_indexclauses(path->indexclauses));

  *startup = operands + cost_of_comparing(index) + cost_of_run(index);
  *total = operands + cost_of_reading(root, path, &reading, loop_count);
  *pages = pages_of(index, &reading);
}

void index_describe_to_planner(RelOptInfo* rel) {
  ListCell* cell;

  foreach (cell, rel->indexlist) {
    IndexOptInfo* index = lfirst(cell);

    if (index->amcostestimate == (void (*)())index_estimate_cost) btree_guise_put_on(index);
  }
}
