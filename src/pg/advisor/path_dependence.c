#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/dependency.h"
#include "catalog/pg_amproc.h"
#include "catalog/pg_class_d.h"
#include "catalog/pg_constraint_d.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_language_d.h"
#include "catalog/pg_opclass_d.h"
#include "catalog/pg_operator_d.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/advisor/path_dependence.h"

/* The objects that the index uses, each once. */
typedef struct Uses {
  List* catalogs;
  List* objects;
} Uses;

static void add_use(Uses* uses, Oid catalog, Oid object) {
  /* What is built in does not depend on the path. */
  if (object < FirstNormalObjectId) return;
  for (int i = 0; i < list_length(uses->objects); i++)
    if (list_nth_oid(uses->objects, i) == object && list_nth_oid(uses->catalogs, i) == catalog)
      return;
  uses->catalogs = lappend_oid(uses->catalogs, catalog);
  uses->objects = lappend_oid(uses->objects, object);
}

static void add_if_it_runs_code(Uses* uses, const FormData_pg_depend* row) {
  if (row->refclassid == ProcedureRelationId || row->refclassid == OperatorRelationId ||
      row->refclassid == OperatorClassRelationId || row->refclassid == TypeRelationId)
    add_use(uses, row->refclassid, row->refobjid);
}

static void add_if_domain_check(Uses* uses, const FormData_pg_depend* row) {
  if (row->classid == ConstraintRelationId && row->deptype == DEPENDENCY_AUTO)
    add_use(uses, row->classid, row->objid);
}

typedef struct Search {
  Oid lookup;
  AttrNumber catalog_field;
  AttrNumber object_field;
  void (*add)(Uses* uses, const FormData_pg_depend* row);
} Search;

static const Search for_references = {DependDependerIndexId, Anum_pg_depend_classid,
                                      Anum_pg_depend_objid, add_if_it_runs_code};
static const Search for_checks = {DependReferenceIndexId, Anum_pg_depend_refclassid,
                                  Anum_pg_depend_refobjid, add_if_domain_check};

static void search(Uses* uses, const Search* how, Oid catalog, Oid object) {
  Relation dependencies = table_open(DependRelationId, AccessShareLock);
  ScanKeyData keys[2];
  HeapTuple row;

  ScanKeyInit(&keys[0], how->catalog_field, BTEqualStrategyNumber, F_OIDEQ,
              ObjectIdGetDatum(catalog));
  ScanKeyInit(&keys[1], how->object_field, BTEqualStrategyNumber, F_OIDEQ,
              ObjectIdGetDatum(object));

  SysScanDesc scan =
      systable_beginscan(dependencies, how->lookup, true, NULL, lengthof(keys), keys);
  while (HeapTupleIsValid(row = systable_getnext(scan)))
    how->add(uses, (Form_pg_depend)GETSTRUCT(row));
  systable_endscan(scan);
  table_close(dependencies, AccessShareLock);
}

static void add_support_functions(Uses* uses, Oid operator_class) {
  CatCList* rows =
      SearchSysCacheList1(AMPROCNUM, ObjectIdGetDatum(get_opclass_family(operator_class)));

  for (int i = 0; i < rows->n_members; i++)
    add_use(uses, ProcedureRelationId,
            ((Form_pg_amproc)GETSTRUCT(&rows->members[i]->tuple))->amproc);
  ReleaseCatCacheList(rows);
}

static bool sets_path(HeapTuple function) {
  bool is_null;
  Datum settings = SysCacheGetAttr(PROCOID, function, Anum_pg_proc_proconfig, &is_null);
  Datum* items;
  int count;

  if (is_null) return false;
  deconstruct_array(DatumGetArrayTypeP(settings), TEXTOID, -1, false, TYPALIGN_INT, &items, NULL,
                    &count);
  for (int i = 0; i < count; i++)
    if (strncmp(TextDatumGetCString(items[i]), "search_path=", strlen("search_path=")) == 0)
      return true;
  return false;
}

typedef enum Binding {
  OWN_PATH, /* which also holds for all that it calls */
  BOUND,
  CALLERS_PATH,
} Binding;

static Binding binding_of(Oid function) {
  HeapTuple row = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));

  if (!HeapTupleIsValid(row)) elog(ERROR, "function %u has gone", function);

  Oid language = ((Form_pg_proc)GETSTRUCT(row))->prolang;
  bool is_bound = language == INTERNALlanguageId || language == ClanguageId ||
                  !heap_attisnull(row, Anum_pg_proc_prosqlbody, NULL);
  bool has_path = sets_path(row);
  ReleaseSysCache(row);
  if (has_path) return OWN_PATH;
  return is_bound ? BOUND : CALLERS_PATH;
}

Oid path_dependent_function(Oid index) {
  Uses uses = {list_make1_oid(RelationRelationId), list_make1_oid(index)};

  for (int i = 0; i < list_length(uses.objects); i++) {
    Oid catalog = list_nth_oid(uses.catalogs, i);
    Oid object = list_nth_oid(uses.objects, i);
    Binding binding = catalog == ProcedureRelationId ? binding_of(object) : BOUND;

    CHECK_FOR_INTERRUPTS();
    if (binding == CALLERS_PATH) return object;
    if (binding == OWN_PATH) continue;
    search(&uses, &for_references, catalog, object);
    if (catalog == TypeRelationId) search(&uses, &for_checks, catalog, object);
    if (catalog == OperatorClassRelationId) add_support_functions(&uses, object);
  }
  return InvalidOid;
}
