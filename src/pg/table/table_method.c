#include "postgres.h"

#include "access/htup_details.h"
#include "access/tableam.h"
#include "catalog/pg_am.h"
#include "utils/syscache.h"

#include "pg/table/slot.h"
#include "pg/table/table_method.h"

const TupleTableSlotOps* table_method_slots(Relation rel) { return &row_slot_ops; }

static bool is_ours(const TableAmRoutine* routine) {
  return routine != NULL && routine->slot_callbacks == table_method_slots;
}

bool is_avq_table(Relation rel) { return rel != NULL && is_ours(rel->rd_tableam); }

bool is_avq_method(Oid access_method) {
  HeapTuple row = SearchSysCache1(AMOID, ObjectIdGetDatum(access_method));

  if (!HeapTupleIsValid(row)) return false;

  Form_pg_am method = (Form_pg_am)GETSTRUCT(row);
  bool ours = method->amtype == AMTYPE_TABLE && is_ours(GetTableAmRoutine(method->amhandler));

  ReleaseSysCache(row);
  return ours;
}
