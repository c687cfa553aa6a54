#include "postgres.h"

#include "access/htup_details.h"
#include "access/stratnum.h"
#include "catalog/pg_am_d.h"
#include "catalog/pg_amop.h"
#include "catalog/pg_type_d.h"
#include "nodes/makefuncs.h"
#include "optimizer/restrictinfo.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/compat/btree_guise.h"

static Form_pg_amop member_at(const CatCList* members, int i) {
  return (Form_pg_amop)GETSTRUCT(&members->members[i]->tuple);
}

/*
 * With an operator more in the B-tree's family, the planner would make conditions that the executor
 * refuses. Both lists come in the order of a catalog index, by types and strategy.
 */
static bool is_btree_twin(Oid family, Oid btree_family) {
  CatCList* ours = SearchSysCacheList1(AMOPSTRATEGY, ObjectIdGetDatum(family));
  CatCList* theirs = SearchSysCacheList1(AMOPSTRATEGY, ObjectIdGetDatum(btree_family));
  bool is_twin = ours->n_members == theirs->n_members;

  for (int i = 0; is_twin && i < ours->n_members; i++) {
    is_twin = member_at(theirs, i)->amopmethod == BTREE_AM_OID &&
              member_at(theirs, i)->amopopr == member_at(ours, i)->amopopr &&
              member_at(theirs, i)->amopstrategy == member_at(ours, i)->amopstrategy;
  }
  ReleaseCatCacheList(theirs);
  ReleaseCatCacheList(ours);
  return is_twin;
}

void btree_guise_put_on(IndexOptInfo* index) {
  int twins = 0;

  /* The server has found these by each column's "<". */
  if (index->sortopfamily == NULL) return;
  for (int column = 0; column < index->nkeycolumns; column++) {
    if (!is_btree_twin(index->opfamily[column], index->sortopfamily[column])) continue;
    index->opfamily[column] = index->sortopfamily[column];
    twins++;
  }
  if (twins == index->nkeycolumns) index->relam = BTREE_AM_OID;
}

static Oid with_equality(Oid inequality, Oid family) {
  int strategy;
  Oid left;
  Oid right;

  get_op_opfamily_properties(inequality, family, false, &strategy, &left, &right);
  Assert(strategy != BTEqualStrategyNumber);

  Oid loose = get_opfamily_member(
      family, left, right,
      strategy < BTEqualStrategyNumber ? BTLessEqualStrategyNumber : BTGreaterEqualStrategyNumber);
  if (!OidIsValid(loose)) {
    ereport(
        ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
        errmsg("operator family %u lacks a comparison of types %u and %u", family, left, right));
  }
  return loose;
}

/* Paths share their clauses, so this may have been done already. */
static void loosen_row(PlannerInfo* root, const IndexOptInfo* index, IndexClause* clause) {
  const Expr* condition = linitial_node(RestrictInfo, clause->indexquals)->clause;

  if (!IsA(condition, RowCompareExpr)) return;
  Assert(list_length(clause->indexquals) == 1);

  /* The planner has put the index's columns on the left. */
  const RowCompareExpr* row = (const RowCompareExpr*)condition;
  Oid comparison = with_equality(linitial_oid(row->opnos), index->opfamily[clause->indexcol]);
  Expr* first =
      make_opclause(comparison, BOOLOID, false, copyObject(linitial(row->largs)),
                    copyObject(linitial(row->rargs)), InvalidOid, linitial_oid(row->inputcollids));

  clause->indexquals = list_make1(make_simple_restrictinfo(root, first));
  clause->indexcols = NIL;
  clause->lossy = true;
}

void btree_guise_loosen_rows(PlannerInfo* root, IndexPath* path) {
  ListCell* cell;

  foreach (cell, path->indexclauses) loosen_row(root, path->indexinfo, lfirst(cell));
}
