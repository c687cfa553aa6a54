#include "postgres.h"

#include <math.h>

#include "access/heapam.h"
#include "catalog/catalog.h"
#include "catalog/pg_am_d.h"
#include "miscadmin.h"
#include "storage/proc.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/advisor/attempt.h"
#include "pg/advisor/candidate.h"
#include "pg/advisor/conversion.h"
#include "pg/advisor/objection.h"
#include "pg/advisor/tally.h"
#include "pg/inspect/inspect.h"

enum {
  /* Well under the default deadlock_timeout, so that we give up before anyone is aborted. */
  LOCK_WAIT_MILLISECONDS = 200,
  /* One transaction can lock thousands of tables, so after these the rest are hardly waited for. */
  MAX_LOCK_WAITS = 10,
};

static bool is_listed(const FormData_pg_class* row) {
  bool is_index = row->relkind == RELKIND_INDEX || row->relkind == RELKIND_PARTITIONED_INDEX;

  if (row->relpersistence == RELPERSISTENCE_TEMP) return false;
  return is_index ? !row->relispartition
                  : row->relkind == RELKIND_RELATION || row->relkind == RELKIND_MATVIEW;
}

static List* add_candidate(List* candidates, const FormData_pg_class* row) {
  const char* schema = get_namespace_name(row->relnamespace);

  if (schema == NULL || IsReservedName(schema) || strcmp(schema, "information_schema") == 0)
    return candidates;

  Candidate* candidate = palloc(sizeof(Candidate));
  *candidate =
      (Candidate){.id = row->oid,
                  .name = psprintf("%s.%s", schema, NameStr(row->relname)),
                  .is_convertible = row->relam == HEAP_TABLE_AM_OID || row->relam == BTREE_AM_OID,
                  .bytes = (int64)Max(row->relpages, 0) * BLCKSZ};
  return lappend(candidates, candidate);
}

List* candidates_in(const Oid* schema) {
  Relation catalog = table_open(RelationRelationId, AccessShareLock);
  TableScanDesc scan = table_beginscan_catalog(catalog, 0, NULL);
  List* candidates = NIL;
  HeapTuple tuple;

  while ((tuple = heap_getnext(scan, ForwardScanDirection)) != NULL) {
    const FormData_pg_class* row = (Form_pg_class)GETSTRUCT(tuple);

    if (is_listed(row) && (schema == NULL || row->relnamespace == *schema))
      candidates = add_candidate(candidates, row);
  }
  table_endscan(scan);
  table_close(catalog, AccessShareLock);
  return candidates;
}

static int64 measure(Relation rel) {
  int64 bytes = 0;
  ListCell* cell;

  foreach (cell, inspect_parts(rel)) {
    Relation part = inspect_try_lock(lfirst_oid(cell));

    if (part == NULL) continue;
    bytes += DatumGetInt64(DirectFunctionCall1(pg_table_size, ObjectIdGetDatum(lfirst_oid(cell))));
    inspect_unlock(part);
  }
  return bytes;
}

static const char* judge(Candidate* candidate, Relation rel, pg_prng_state random) {
  const char* objection = objection_to_examining(rel, candidate->bytes);

  if (objection != NULL) return objection;

  SizeEstimate size = tally_relation(rel, random).total;
  candidate->repacked_bytes = (int64)rint(size.plain);
  candidate->estimated_bytes = (int64)rint(size.coded);
  candidate->is_estimated = true;
  objection = objection_to_definition(rel);
  return objection != NULL ? objection : objection_to_gain(rel, candidate->bytes, &size);
}

/* The rollback of the attempt undoes this. */
static void limit_lock_waits(const Examiner* examiner) {
  int wait = examiner->lock_timeouts < MAX_LOCK_WAITS ? LOCK_WAIT_MILLISECONDS : 1;

  if (LockTimeout > 0 && LockTimeout < wait) return;
  set_config_option("lock_timeout", psprintf("%d", wait), PGC_USERSET, PGC_S_SESSION,
                    GUC_ACTION_LOCAL, true, 0, false);
}

typedef struct Examination {
  Candidate* candidate;
  const Examiner* examiner;
  const char* objection;
  const char* statement;
} Examination;

static void examine(void* context) {
  Examination* examination = context;
  Candidate* candidate = examination->candidate;

  limit_lock_waits(examination->examiner);

  Relation rel = inspect_try_lock(candidate->id);
  if (rel == NULL) {
    candidate->bytes = 0;
    examination->objection = "not examined: it has been dropped";
    return;
  }
  candidate->bytes = measure(rel);
  candidate->is_measured = true;
  if (candidate->is_convertible) {
    examination->objection = judge(candidate, rel, examination->examiner->random);
    if (examination->objection == NULL) examination->statement = conversion_of(rel);
    if (examination->objection == NULL && examination->statement == NULL)
      examination->objection = "its definition would be read back with other operators";
  }
  inspect_unlock(rel);
}

static const char* objection_from(ErrorData* error, Examiner* examiner) {
  switch (error->sqlerrcode) {
    /* These are aimed at the statement or its transaction, not at the relation. */
    case ERRCODE_QUERY_CANCELED:
    case ERRCODE_T_R_SERIALIZATION_FAILURE:
      ReThrowError(error);
    case ERRCODE_LOCK_NOT_AVAILABLE:
    case ERRCODE_T_R_DEADLOCK_DETECTED:
      examiner->lock_timeouts++;
      return "not examined: another transaction has it locked";
    default:
      return psprintf("not examined: %s", error->message);
  }
}

void candidate_examine(Candidate* candidate, Examiner* examiner) {
  MemoryContext scratch =
      AllocSetContextCreate(CurrentMemoryContext, "avq advice", ALLOCSET_DEFAULT_SIZES);
  MemoryContext caller = MemoryContextSwitchTo(scratch);
  Examination examination = {candidate, examiner, NULL, NULL};

  CHECK_FOR_INTERRUPTS();
  ErrorData* error = attempt(examine, &examination);
  if (error != NULL) examination.objection = objection_from(error, examiner);

  MemoryContextSwitchTo(caller);
  if (examination.objection != NULL)
    candidate->objection = pstrdup(examination.objection);
  else if (examination.statement != NULL)
    candidate->statement = pstrdup(examination.statement);
  Assert(!candidate->is_convertible ||
         (candidate->objection == NULL) != (candidate->statement == NULL));
  MemoryContextDelete(scratch);
}
