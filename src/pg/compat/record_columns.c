#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "nodes/nodeFuncs.h"

#include "pg/compat/record_columns.h"

static bool finds_record_column(Node* node, void* context) {
  if (node == NULL) return false;
  if (IsA(node, Var)) return ((Var*)node)->vartype == RECORDOID && ((Var*)node)->varattno > 0;
  return expression_tree_walker(node, finds_record_column, NULL);
}

bool has_record_column(Node* expr) { return finds_record_column(expr, NULL); }
