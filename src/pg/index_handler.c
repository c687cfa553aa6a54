/* The index access method's callbacks. */
#include "postgres.h"

#include "access/amapi.h"
#include "access/stratnum.h"

#include "pg/compat/btree_only.h"
#include "pg/compat/index_routine.h"
#include "pg/index/build.h"
#include "pg/index/index_cleanup.h"
#include "pg/index/index_options.h"
#include "pg/index/index_scan.h"
#include "pg/index/insert.h"
#include "pg/index/operator_class.h"
#include "pg/planner/index_cost.h"

static bool can_return(Relation index, int column) { return true; }

PG_FUNCTION_INFO_V1(avq_btree_handler);

Datum avq_btree_handler(PG_FUNCTION_ARGS) {
  IndexAmRoutine* routine = palloc(sizeof(IndexAmRoutine));

  btree_only_reword_errors(); /* The statement may have started before our hooks were set. */
  *routine = (IndexAmRoutine){.type = T_IndexAmRoutine,
                              .amstrategies = BTMaxStrategyNumber,
                              .amsupport = TREE_PROC_COUNT,
                              .amcanorder = true,
                              .amcanbackward = true,
                              .amcanunique = true,
                              .amcanmulticol = true,
                              .amoptionalkey = true,
                              .amsearcharray = true,
                              .amsearchnulls = true,
                              .amstorage = true,
                              .amclusterable = true,
                              .ampredlocks = true,
                              .amcaninclude = true,
                              .aminsert = index_insert_row,
                              .amcanreturn = can_return,
                              .amcostestimate = index_estimate_cost,
                              .amoptions = index_parse_options,
                              .amvalidate = operator_class_validate,
                              .amadjustmembers = operator_class_note_members};
  index_routine_complete(routine);
  build_fill_in(routine);
  index_scan_fill_in(routine);
  index_cleanup_fill_in(routine);
  PG_RETURN_POINTER(routine);
}
