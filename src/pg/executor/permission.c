#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_proc.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/compat/catalog.h"
#include "pg/executor/permission.h"

void require_execute(Oid function, Oid role) {
  AclResult verdict = function_execute_check(function, role);

  if (verdict != ACLCHECK_OK) aclcheck_error(verdict, OBJECT_FUNCTION, get_func_name(function));
  InvokeFunctionExecuteHook(function);
}

void require_execute_in(Node* expressions) {
  ListCell* cell;

  if (expressions == NULL) return;
  if (!IsA(expressions, List)) {
    if (!IsA(expressions, Var)) ExecInitExpr((Expr*)expressions, NULL);
    return;
  }
  foreach (cell, (List*)expressions) require_execute_in(lfirst(cell));
}

void require_execute_of_aggregate(Oid aggregate) {
  AclResult verdict = function_execute_check(aggregate, GetUserId());

  if (verdict != ACLCHECK_OK) aclcheck_error(verdict, OBJECT_AGGREGATE, get_func_name(aggregate));
  InvokeFunctionExecuteHook(aggregate);
}

void require_execute_for_aggregate(Oid function, Oid aggregate) {
  HeapTuple row = SearchSysCache1(PROCOID, ObjectIdGetDatum(aggregate));

  if (!HeapTupleIsValid(row)) elog(ERROR, "aggregate %u does not exist", aggregate);

  Oid owner = ((Form_pg_proc)GETSTRUCT(row))->proowner;
  ReleaseSysCache(row);
  require_execute(function, owner);
}
