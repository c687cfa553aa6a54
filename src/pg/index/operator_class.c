#include "postgres.h"

#include "access/amapi.h"
#include "access/htup_details.h"
#include "access/stratnum.h"
#include "catalog/pg_am_d.h"
#include "catalog/pg_amop.h"
#include "catalog/pg_namespace_d.h"
#include "catalog/pg_opclass.h"
#include "catalog/pg_opfamily.h"
#include "commands/defrem.h"
#include "executor/spi.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/regproc.h"
#include "utils/syscache.h"

#include "pg/compat/family_order.h"
#include "pg/index/index_method.h"
#include "pg/index/operator_class.h"
#include "pg/index/tree.h"

static FormData_pg_opclass class_row(Oid operator_class) {
  HeapTuple row = SearchSysCache1(CLAOID, ObjectIdGetDatum(operator_class));

  if (!HeapTupleIsValid(row)) elog(ERROR, "operator class %u has gone", operator_class);

  FormData_pg_opclass copy = *(Form_pg_opclass)GETSTRUCT(row);
  ReleaseSysCache(row);
  return copy;
}

static NameData family_name(Oid family) {
  HeapTuple row = SearchSysCache1(OPFAMILYOID, ObjectIdGetDatum(family));

  if (!HeapTupleIsValid(row)) elog(ERROR, "operator family %u has gone", family);

  NameData name = ((Form_pg_opfamily)GETSTRUCT(row))->opfname;
  ReleaseSysCache(row);
  return name;
}

/* Copies of the family's pg_amop rows. */
static List* operators_of(Oid family) {
  CatCList* rows = SearchSysCacheList1(AMOPSTRATEGY, ObjectIdGetDatum(family));
  List* operators = NIL;

  for (int i = 0; i < rows->n_members; i++) {
    operators =
        lappend(operators, memcpy(palloc(sizeof(FormData_pg_amop)),
                                  GETSTRUCT(&rows->members[i]->tuple), sizeof(FormData_pg_amop)));
  }
  ReleaseCatCacheList(rows);
  return operators;
}

static bool has_comparison(Oid family, Oid left, Oid right) {
  return OidIsValid(get_opfamily_proc(family, left, right, TREE_COMPARE_PROC));
}

bool operator_class_validate(Oid operator_class) {
  FormData_pg_opclass row = class_row(operator_class);
  const char* problem = NULL;
  ListCell* cell;

  for (int16 strategy = 1; strategy <= BTMaxStrategyNumber; strategy++) {
    if (!OidIsValid(get_opfamily_member(row.opcfamily, row.opcintype, row.opcintype, strategy)))
      problem = "lacks one of the five comparison operators";
  }
  foreach (cell, operators_of(row.opcfamily)) {
    Form_pg_amop member = lfirst(cell);

    if (!has_comparison(row.opcfamily, member->amoplefttype, member->amoprighttype) ||
        !has_comparison(row.opcfamily, member->amoprighttype, member->amoprighttype))
      problem = "has an operator in its family that lacks a comparison function";
  }
  if (problem != NULL) {
    ereport(INFO, errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
            errmsg("operator class \"%s\" %s", NameStr(row.opcname), problem));
  }
  return problem == NULL;
}

static Oid comparison_of(const FormData_pg_opclass* row) {
  return get_opfamily_proc(row->opcfamily, row->opcintype, row->opcintype, TREE_COMPARE_PROC);
}

static void note_original(Oid family, Oid type, Oid comparison) {
  Oid btree_class = GetDefaultOpClass(type, BTREE_AM_OID);

  if (!OidIsValid(btree_class)) return;

  FormData_pg_opclass model = class_row(btree_class);
  if (comparison_of(&model) == comparison) family_order_keep_after(family, btree_class);
}

void operator_class_note_members(Oid family, Oid operator_class, List* operators, List* functions) {
  ListCell* cell;

  foreach (cell, functions) {
    const OpFamilyMember* member = lfirst(cell);

    if (member->number == TREE_COMPARE_PROC && member->lefttype == member->righttype)
      note_original(family, member->lefttype, member->object);
  }
}

Oid operator_class_copy_of(Oid btree_class) {
  FormData_pg_opclass model = class_row(btree_class);
  Oid copy = GetDefaultOpClass(model.opcintype, get_index_am_oid(INDEX_METHOD_NAME, false));

  if (!model.opcdefault || !OidIsValid(copy)) return InvalidOid;

  FormData_pg_opclass row = class_row(copy);
  return row.opcintype == model.opcintype && comparison_of(&row) == comparison_of(&model)
             ? copy
             : InvalidOid;
}

char* operator_class_name(Oid operator_class) {
  FormData_pg_opclass row = class_row(operator_class);

  return quote_qualified_identifier(get_namespace_name(row.opcnamespace), NameStr(row.opcname));
}

char* operator_class_bare_name(Oid operator_class) {
  FormData_pg_opclass row = class_row(operator_class);

  return pstrdup(NameStr(row.opcname));
}

/* The list of members, for DDL, that a B-tree family has for one pair of types. */
static char* members_for(Oid family, Oid left, Oid right) {
  char* types = psprintf("%s, %s", format_type_be_qualified(left), format_type_be_qualified(right));
  StringInfoData members;

  initStringInfo(&members);
  for (int16 strategy = 1; strategy <= BTMaxStrategyNumber; strategy++) {
    Oid member = get_opfamily_member(family, left, right, strategy);

    if (OidIsValid(member))
      appendStringInfo(&members, ", OPERATOR %d %s", strategy, format_operator_qualified(member));
  }
  for (int16 number = 1; number <= (int16)TREE_PROC_COUNT; number++) {
    Oid member = get_opfamily_proc(family, left, right, number);

    if (OidIsValid(member))
      appendStringInfo(&members, ", FUNCTION %d (%s) %s", number, types,
                       format_procedure_qualified(member));
  }
  return members.data + strlen(", ");
}

static void run(const char* statement) {
  if (SPI_execute(statement, false, 0) != SPI_OK_UTILITY) elog(ERROR, "cannot run: %s", statement);
}

static Oid find_family(Oid method, const NameData* name, Oid schema) {
  return GetSysCacheOid3(OPFAMILYAMNAMENSP, Anum_pg_opfamily_oid, ObjectIdGetDatum(method),
                         NameGetDatum(name), ObjectIdGetDatum(schema));
}

/* Between the new class's type and those that the family has already. */
static void add_cross_type_members(const FormData_pg_opclass* model, Oid family, const char* name) {
  ListCell* cell;

  foreach (cell, operators_of(model->opcfamily)) {
    Form_pg_amop member = lfirst(cell);
    Oid left = member->amoplefttype;
    Oid right = member->amoprighttype;

    if (has_comparison(model->opcfamily, left, right) && !has_comparison(family, left, right) &&
        has_comparison(family, left, left) && has_comparison(family, right, right)) {
      run(psprintf("ALTER OPERATOR FAMILY %s USING \"" INDEX_METHOD_NAME "\" ADD %s", name,
                   members_for(model->opcfamily, left, right)));
    }
  }
}

static void copy_class(const FormData_pg_opclass* model, Oid method, Oid schema) {
  const char* schema_name = get_namespace_name(schema);
  NameData family = family_name(model->opcfamily);
  const char* family_sql = quote_qualified_identifier(schema_name, NameStr(family));
  const char* storage = OidIsValid(model->opckeytype)
                            ? psprintf(", STORAGE %s", format_type_be_qualified(model->opckeytype))
                            : "";

  SPI_connect();
  if (!OidIsValid(find_family(method, &family, schema)))
    run(psprintf("CREATE OPERATOR FAMILY %s USING \"" INDEX_METHOD_NAME "\"", family_sql));
  run(psprintf("CREATE OPERATOR CLASS %s DEFAULT FOR TYPE %s USING \"" INDEX_METHOD_NAME
               "\" FAMILY %s AS %s%s",
               quote_qualified_identifier(schema_name, NameStr(model->opcname)),
               format_type_be_qualified(model->opcintype), family_sql,
               members_for(model->opcfamily, model->opcintype, model->opcintype), storage));
  add_cross_type_members(model, find_family(method, &family, schema), family_sql);
  SPI_finish();
}

PG_FUNCTION_INFO_V1(avq_add_operator_class);

Datum avq_add_operator_class(PG_FUNCTION_ARGS) {
  Oid type = PG_GETARG_OID(0);
  Oid method = get_index_am_oid(INDEX_METHOD_NAME, false);

  if (!SearchSysCacheExists1(TYPEOID, ObjectIdGetDatum(type)))
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT), errmsg("no type has the OID %u", type));

  Oid btree_class = GetDefaultOpClass(type, BTREE_AM_OID);
  if (!OidIsValid(btree_class)) {
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
            errmsg("type %s has no default B-tree operator class to copy", format_type_be(type)));
  }

  /* A class of a type that this one can be cast to may order its values differently. */
  FormData_pg_opclass model = class_row(btree_class);
  Oid existing = GetDefaultOpClass(model.opcintype, method);
  if (OidIsValid(existing) && get_opclass_input_type(existing) == model.opcintype) {
    FormData_pg_opclass copy = class_row(existing);

    /* Version 1.0 did not. */
    note_original(copy.opcfamily, copy.opcintype, comparison_of(&copy));
    PG_RETURN_BOOL(false);
  }

  copy_class(&model, method,
             model.opcnamespace == PG_CATALOG_NAMESPACE ? get_func_namespace(fcinfo->flinfo->fn_oid)
                                                        : model.opcnamespace);
  PG_RETURN_BOOL(true);
}
