#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_proc.h"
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

void require_execute_for_aggregate(Oid function, Oid aggregate) {
  HeapTuple row = SearchSysCache1(PROCOID, ObjectIdGetDatum(aggregate));

  if (!HeapTupleIsValid(row)) elog(ERROR, "aggregate %u does not exist", aggregate);

  Oid owner = ((Form_pg_proc)GETSTRUCT(row))->proowner;
  ReleaseSysCache(row);
  require_execute(function, owner);
}
