#include "postgres.h"

#include <math.h>

#include "catalog/pg_opfamily_d.h"
#include "optimizer/optimizer.h"
#include "utils/index_selfuncs.h"
#include "utils/selfuncs.h"

#include "core/avq_index.h"
#include "pg/compat/planner.h"
#include "pg/planner/index_cost.h"
#include "pg/settings.h"

/* What the server charges for each level of a B-tree, in operators, and a usual fan-out. */
enum { PAGE_VISIT_OPERATORS = 50, CHILDREN_PER_PAGE = 250 };

static double descent_count(PlannerInfo* root, const IndexPath* path) {
  double count = 1;
  ListCell* cell;

  foreach (cell, get_quals_from_indexclauses(path->indexclauses)) {
    const Expr* clause = lfirst_node(RestrictInfo, cell)->clause;

    if (IsA(clause, ScalarArrayOpExpr))
      count *=
          Max(planner_array_length(root, lsecond(((const ScalarArrayOpExpr*)clause)->args)), 1);
  }
  return count;
}

/* As for a B-tree of so few pages, plus decoding. The server knows only a B-tree's height. */
void index_estimate_cost(PlannerInfo* root, IndexPath* path, double loop_count, Cost* startup,
                         Cost* total, Selectivity* selectivity, double* correlation,
                         double* pages) {
  const IndexOptInfo* index = path->indexinfo;

  btcostestimate(root, path, loop_count, startup, total, selectivity, correlation, pages);

  double levels = 1 + ceil(log(Max(index->pages, 2)) / log(CHILDREN_PER_PAGE));
  Cost per_entry = (index->nkeycolumns + 1) * settings.decode_cost;
  Cost per_run = levels * PAGE_VISIT_OPERATORS * cpu_operator_cost +
                 Min(index->tuples, AVQ_USUAL_RUN_ENTRIES) * per_entry;
  double entries = Max(*selectivity, (*pages - 1) / Max(index->pages, 1)) * index->tuples;
  double runs = Min(descent_count(root, path), ceil(index->tuples / AVQ_USUAL_RUN_ENTRIES));

  *startup += per_run;
  *total += (Max(runs, 1) + entries / AVQ_USUAL_RUN_ENTRIES) * per_run;
}

/* The planner knows its own boolean families by number, and asks them only for their operators. */
void index_reveal_booleans(RelOptInfo* rel) {
  ListCell* cell;

  foreach (cell, rel->indexlist) {
    IndexOptInfo* index = lfirst(cell);

    if (index->amcostestimate != (void (*)())index_estimate_cost || index->sortopfamily == NULL)
      continue;
    for (int column = 0; column < index->nkeycolumns; column++) {
      if (index->sortopfamily[column] == BOOL_BTREE_FAM_OID)
        index->opfamily[column] = BOOL_BTREE_FAM_OID;
    }
  }
}
