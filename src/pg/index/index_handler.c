#include "postgres.h"

#include "access/reloptions.h"
#include "access/stratnum.h"

#include "pg/index/btree_only.h"
#include "pg/index/build.h"
#include "pg/index/index_cleanup.h"
#include "pg/index/index_handler.h"
#include "pg/index/index_scan.h"
#include "pg/index/insert.h"
#include "pg/index/leaf_packer.h"
#include "pg/index/operator_class.h"
#include "pg/planner/index_cost.h"

typedef struct IndexOptions {
  int32 length_header;
  int fillfactor;
} IndexOptions;

static relopt_kind option_kind;

void index_define_options(void) {
  option_kind = add_reloption_kind();
  add_int_reloption(option_kind, "fillfactor", "How full a build makes each leaf, in percent",
                    DEFAULT_TREE_FILLFACTOR, 10, 100, ShareUpdateExclusiveLock);
}

static bytea* parse_options(Datum options, bool validate) {
  static const relopt_parse_elt fields[] = {
      {"fillfactor", RELOPT_TYPE_INT, offsetof(IndexOptions, fillfactor)}};

  return build_reloptions(options, validate, option_kind, sizeof(IndexOptions), fields,
                          lengthof(fields));
}

int index_fillfactor(Relation index) {
  return index->rd_options != NULL ? ((IndexOptions*)index->rd_options)->fillfactor
                                   : DEFAULT_TREE_FILLFACTOR;
}

bool is_avq_index(Relation rel) {
  return rel->rd_indam != NULL && rel->rd_indam->amoptions == parse_options;
}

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
                              .amoptions = parse_options,
                              .amvalidate = operator_class_validate};
  build_fill_in(routine);
  index_scan_fill_in(routine);
  index_cleanup_fill_in(routine);
  PG_RETURN_POINTER(routine);
}
