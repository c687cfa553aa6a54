#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_namespace_d.h"
#include "catalog/pg_operator.h"
#include "nodes/nodeFuncs.h"
#include "parser/parse_utilcmd.h"
#include "parser/parser.h"
#include "utils/builtins.h"
#include "utils/syscache.h"

#include "pg/advisor/index_operators.h"
#include "pg/inspect/inspect.h"

typedef struct Operators {
  List* all; /* in the order of the text */
  List* unqualified;
} Operators;

static List* operators_in(const Node* node) {
  if (IsA(node, OpExpr) || IsA(node, DistinctExpr) || IsA(node, NullIfExpr))
    return list_make1_oid(((const OpExpr*)node)->opno);
  if (IsA(node, ScalarArrayOpExpr)) return list_make1_oid(((const ScalarArrayOpExpr*)node)->opno);
  return IsA(node, RowCompareExpr) ? ((const RowCompareExpr*)node)->opnos : NIL;
}

static List* unqualified_operators_in(const Node* node) {
  List* operators = NIL;
  ListCell* cell;

  if (IsA(node, DistinctExpr) || IsA(node, NullIfExpr) || IsA(node, RowCompareExpr))
    return operators_in(node);
  if (!IsA(node, CaseExpr) || ((const CaseExpr*)node)->arg == NULL) return NIL;
  foreach (cell, ((const CaseExpr*)node)->args)
    operators = list_concat(operators, operators_in((Node*)lfirst_node(CaseWhen, cell)->expr));
  return operators;
}

static bool collect(Node* node, Operators* found) {
  if (node == NULL) return false;
  found->all = list_concat(found->all, operators_in(node));
  found->unqualified = list_concat(found->unqualified, unqualified_operators_in(node));
  return expression_tree_walker(node, collect, found);
}

/* The relation cache would fold constants, and so call the owner's functions. */
static Node* stored_tree(Relation index, AttrNumber field) {
  bool is_null;
  Datum stored = SysCacheGetAttr(INDEXRELID, index->rd_indextuple, field, &is_null);

  return is_null ? NULL : stringToNode(TextDatumGetCString(stored));
}

static Operators stored_operators(Relation index) {
  Operators found = {0};

  collect(stored_tree(index, Anum_pg_index_indexprs), &found);
  collect(stored_tree(index, Anum_pg_index_indpred), &found);
  return found;
}

static Oid schema_of(Oid operator_id) {
  HeapTuple row = SearchSysCache1(OPEROID, ObjectIdGetDatum(operator_id));

  if (!HeapTupleIsValid(row)) elog(ERROR, "operator %u has gone", operator_id);

  Oid schema = ((Form_pg_operator)GETSTRUCT(row))->oprnamespace;
  ReleaseSysCache(row);
  return schema;
}

List* index_operators_schemas(Relation index) {
  List* operators = stored_operators(index).unqualified;
  List* schemas = NIL;
  ListCell* cell;

  foreach (cell, operators) schemas = list_append_unique_oid(schemas, schema_of(lfirst_oid(cell)));
  return list_delete_oid(schemas, PG_CATALOG_NAMESPACE);
}

/* Reading a constant can run a domain's checks, which are the owner's code. */
static IndexStmt* read_as_owner(Relation index, const char* creation) {
  RawStmt* raw = linitial_node(RawStmt, raw_parser(creation, RAW_PARSE_DEFAULT));
  Caller caller = inspect_become_owner(index);
  IndexStmt* statement =
      transformIndexStmt(index->rd_index->indrelid, castNode(IndexStmt, raw->stmt), creation);

  inspect_become_caller(&caller);
  return statement;
}

/* Whole trees would differ harmlessly: reading flattens ANDs, and moves casts into arrays. */
bool index_operators_are_kept(Relation index, const char* creation) {
  IndexStmt* statement = read_as_owner(index, creation);
  Operators found = {0};
  ListCell* cell;

  foreach (cell, statement->indexParams) collect(lfirst_node(IndexElem, cell)->expr, &found);
  collect(statement->whereClause, &found);
  return equal(found.all, stored_operators(index).all);
}
