#include "postgres.h"

#include "catalog/pg_class.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"

#include "pg/planner/cost.h"
#include "pg/planner/fetch_cost.h"
#include "pg/planner/hypothesis.h"

static Hypothesis* current = NULL;
/* Tells our planning from any that it sets off. The query itself may be replaced by a copy. */
static ParamListInfo current_parameters = NULL;

PlannedStmt* hypothesis_plan(Hypothesis* hypothesis, const char* text) {
  Hypothesis* outer = current;
  ParamListInfo outer_parameters = current_parameters;
  PlannedStmt* volatile plan = NULL;

  current_parameters = makeParamList(0);
  current = hypothesis;
  hypothesis->scans = NIL;
  PG_TRY();
  {
    plan = planner(copyObject(hypothesis->query), text, CURSOR_OPT_PARALLEL_OK, current_parameters);
  }
  PG_FINALLY();
  {
    current = outer;
    current_parameters = outer_parameters;
  }
  PG_END_TRY();
  return plan;
}

static bool is_hypothetical(PlannerInfo* root) {
  return current != NULL && root->glob->boundParams == current_parameters;
}

const TableProfile* hypothetical_profile(PlannerInfo* root, Oid table) {
  ListCell* cell;

  if (!is_hypothetical(root)) return NULL;
  foreach (cell, current->tables) {
    const HypotheticalTable* hypothetical = lfirst(cell);

    if (hypothetical->table == table) return hypothetical->profile;
  }
  return NULL;
}

static void note_scan(ConsideredScan scan) {
  current->scans = lappend(current->scans, memcpy(palloc(sizeof(scan)), &scan, sizeof(scan)));
}

void hypothesis_note_scans(PlannerInfo* root, RelOptInfo* rel) {
  if (!is_hypothetical(root) || rel->rtekind != RTE_RELATION) return;

  const RangeTblEntry* entry = planner_rt_fetch(rel->relid, root);
  if (entry->inh || !RELKIND_HAS_STORAGE(entry->relkind)) return;

  const TableProfile* profile = profile_of(root, rel);
  double table_pages = pages_of_table(rel, profile);
  ListCell* cell;

  note_scan((ConsideredScan){entry->relid, T_SeqScan, rel->rows, table_pages, table_pages});
  if (profile != NULL && profile->packed_share > 0) {
    note_scan((ConsideredScan){entry->relid, T_CustomScan, rel->rows,
                               cost_of_scan(root, rel, profile, rel->reltarget).pages,
                               table_pages});
  }
  foreach (cell, list_concat_copy(rel->pathlist, rel->partial_pathlist)) {
    Path* path = lfirst(cell);
    bool fetches = IsA(path, IndexPath) || IsA(path, BitmapHeapPath);

    if (fetches || IsA(path, TidPath)) {
      note_scan((ConsideredScan){entry->relid, path->pathtype, path->rows,
                                 fetches ? pages_of_fetches(root, rel, profile, path) : path->rows,
                                 table_pages});
    }
  }
}
