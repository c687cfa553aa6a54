#include "postgres.h"

#include "catalog/pg_attribute.h"
#include "catalog/pg_proc.h"
#include "nodes/primnodes.h"
#include "utils/lsyscache.h"
#include "utils/pg_locale.h"
#include "utils/syscache.h"

#include "pg/compat/catalog.h"

AclResult function_execute_check(Oid function, Oid role) {
#if PG_VERSION_NUM >= 160000
  return object_aclcheck(ProcedureRelationId, function, role, ACL_EXECUTE);
#else
  return pg_proc_aclcheck(function, role, ACL_EXECUTE);
#endif
}

int column_statistics_target(Oid relation, AttrNumber column) {
#if PG_VERSION_NUM >= 170000
  HeapTuple row = SearchSysCacheAttNum(relation, column);
  bool is_default;

  if (!HeapTupleIsValid(row)) elog(ERROR, "relation %u has no column %d", relation, column);

  Datum target = SysCacheGetAttr(ATTNUM, row, Anum_pg_attribute_attstattarget, &is_default);
  ReleaseSysCache(row);
  return is_default ? -1 : DatumGetInt16(target);
#else
  return get_attstattarget(relation, column);
#endif
}

bool collation_compares_bytes(Oid collation) {
#if PG_VERSION_NUM >= 180000
  return pg_newlocale_from_collation(collation)->collate_is_c;
#else
  return lc_collate_is_c(collation);
#endif
}

bool collation_cases_only_ascii(Oid collation) {
#if PG_VERSION_NUM >= 180000
  return pg_newlocale_from_collation(collation)->ctype_is_c;
#else
  return lc_ctype_is_c(collation);
#endif
}

/* Version 18 speaks of kinds of comparison, which have the numbers of the B-tree's strategies. */
#if PG_VERSION_NUM >= 180000
StaticAssertDecl((int)COMPARE_LT == BTLessStrategyNumber && (int)COMPARE_NE == NOT_EQUAL_STRATEGY,
                 "comparisons are numbered otherwise");
typedef OpIndexInterpretation Interpretation;
typedef CompareType SortStrategy;
#define interpretations_of get_op_index_interpretation
#define strategy_in(interpretation) ((int)(interpretation)->cmptype)
#else
StaticAssertDecl((int)ROWCOMPARE_NE == NOT_EQUAL_STRATEGY, "comparisons are numbered otherwise");
typedef OpBtreeInterpretation Interpretation;
typedef int16 SortStrategy;
#define interpretations_of get_op_btree_interpretation
#define strategy_in(interpretation) ((interpretation)->strategy)
#endif

List* operator_meanings(Oid operator_id) {
  List* meanings = NIL;
  ListCell* cell;

  foreach (cell, interpretations_of(operator_id)) {
    const Interpretation* given = lfirst(cell);
    OperatorMeaning* meaning = palloc(sizeof(OperatorMeaning));

    *meaning = (OperatorMeaning){given->opfamily_id, strategy_in(given), given->oplefttype,
                                 given->oprighttype};
    meanings = lappend(meanings, meaning);
  }
  return meanings;
}

int sort_operator_strategy(Oid operator_id) {
  SortStrategy strategy;
  Oid family;
  Oid type;

  return get_ordering_op_properties(operator_id, &family, &type, &strategy) ? (int)strategy
                                                                            : InvalidStrategy;
}
