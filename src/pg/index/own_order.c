#include "postgres.h"

#include "access/genam.h"
#include "access/xact.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_am_d.h"
#include "commands/defrem.h"
#include "miscadmin.h"
#include "tcop/pquery.h"
#include "tcop/utility.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/index/index_method.h"
#include "pg/index/index_options.h"
#include "pg/index/operator_class.h"
#include "pg/index/own_order.h"

static ProcessUtility_hook_type next_utility_hook = NULL;
static object_access_hook_type next_access_hook = NULL;
static const Node* running_utility = NULL;

/* The statement that loaded the library has passed our hook, but at top level it has a portal. */
static const Node* current_statement(void) {
  if (running_utility != NULL) return running_utility;

  const PlannedStmt* top = ActivePortal != NULL ? PortalGetPrimaryStmt(ActivePortal) : NULL;
  return top != NULL ? top->utilityStmt : NULL;
}

static bool is_reindexing(void) {
  const Node* statement = current_statement();

  return statement != NULL && IsA(statement, ReindexStmt);
}

static bool statement_names_class(int column) {
  const Node* statement = current_statement();
  const List* columns = statement != NULL && IsA(statement, IndexStmt)
                            ? ((const IndexStmt*)statement)->indexParams
                            : NIL;

  return column < list_length(columns) && list_nth_node(IndexElem, columns, column)->opclass != NIL;
}

bool own_order_differs(const IndexKey* key) {
  Oid own = GetDefaultOpClass(key->type, BTREE_AM_OID);

  return OidIsValid(own) &&
         get_opclass_input_type(own) != get_opclass_input_type(key->operator_class);
}

static bool has_recorded_class(Relation index, int column) {
  const char* name = index_named_class(index, column);

  return name != NULL &&
         strcmp(name, operator_class_bare_name(index_key(index, column).operator_class)) == 0;
}

/* Whether the server may have picked the class, because the right one did not exist yet. */
static bool may_be_borrowed(Relation index, int column) {
  IndexKey key = index_key(index, column);

  /* An exclusion constraint's operator must be in the class, and so names the order. */
  if (index->rd_index->indisexclusion || has_recorded_class(index, column) ||
      !own_order_differs(&key))
    return false;
  if (key.operator_class == GetDefaultOpClass(key.type, index->rd_rel->relam)) return true;

  /* The server picks no class that is not some type's default. */
  if (key.operator_class !=
      GetDefaultOpClass(get_opclass_input_type(key.operator_class), index->rd_rel->relam))
    return false;

  /* Built-in classes have had their copies from the start. Others' OIDs tell which came first. */
  Oid own = GetDefaultOpClass(key.type, BTREE_AM_OID);
  return own >= FirstNormalObjectId && operator_class_copy_of(own) > RelationGetRelid(index);
}

enum { NO_COLUMN = -1 };

static int first_borrowed_column(Relation index) {
  for (int column = 0; column < IndexRelationGetNumberOfKeyAttributes(index); column++)
    if (may_be_borrowed(index, column)) return column;
  return NO_COLUMN;
}

static char* description_of(Relation index, int column) {
  IndexKey key = index_key(index, column);

  return psprintf("column %d is ordered as type %s, but its type %s has an order of its own",
                  column + 1, format_type_be(get_opclass_input_type(key.operator_class)),
                  format_type_be(key.type));
}

static char* remedy_for(Relation index, int column) {
  return psprintf("avq_add_operator_class(%s)",
                  quote_literal_cstr(format_type_be(getBaseType(index_key(index, column).type))));
}

/* The value of the option that says that the column's class is meant. */
static char* record_for(Relation index, int meant) {
  List* classes = NIL;

  for (int column = 0; column < IndexRelationGetNumberOfKeyAttributes(index); column++) {
    bool is_named = column == meant || has_recorded_class(index, column);

    classes = lappend_oid(classes, is_named ? index_key(index, column).operator_class : InvalidOid);
  }
  return quote_literal_cstr(named_classes_text(classes));
}

const char* own_order_problem(Relation index) {
  int column = first_borrowed_column(index);

  if (column == NO_COLUMN) return NULL;
  return psprintf("%s; run %s, and drop and create the index", description_of(index, column),
                  remedy_for(index, column));
}

static void report_old_index(Relation index, int level) {
  const char* problem = own_order_problem(index);

  if (problem == NULL) return;
  ereport(level, errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
          errmsg("in index \"%s\", %s", RelationGetRelationName(index), problem),
          errhint("If that order is meant, set the index's option named_classes to %s.",
                  record_for(index, first_borrowed_column(index))));
}

void own_order_check_rebuild(Relation index) {
  report_old_index(index, is_reindexing() ? ERROR : WARNING);
}

static void refuse_new_index(Relation index, int column) {
  IndexKey key = index_key(index, column);

  ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
          errmsg("type %s has no operator class for avq_btree yet; %s adds one",
                 format_type_be(key.type), remedy_for(index, column)),
          errdetail("Without it, the index would take the order of type %s.",
                    format_type_be(get_opclass_input_type(key.operator_class))),
          errhint("A superuser runs SELECT %s. To have the other order, name its operator class, "
                  "and add WITH (named_classes = %s).",
                  remedy_for(index, column), record_for(index, column)));
}

/* REINDEX CONCURRENTLY makes a copy, whose new OID would hide where its class came from. */
static void check_original_of(Relation copy) {
  ListCell* cell;

  foreach (cell, indexes_of(copy->rd_index->indrelid, copy->rd_rel->relam)) {
    Relation other = index_open(lfirst_oid(cell), AccessShareLock);

    if (other != copy && index_has_same_columns(copy, other) &&
        memcmp(copy->rd_opfamily, other->rd_opfamily,
               Min(copy->rd_index->indnkeyatts, other->rd_index->indnkeyatts) * sizeof(Oid)) == 0)
      report_old_index(other, ERROR);
    index_close(other, AccessShareLock);
  }
}

/* A dump leaves out a class that was the default, and here another may be. */
static void refuse_other_class(Relation index, int column) {
  ereport(
      ERROR, errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
      errmsg("column %d of index \"%s\" would have operator class \"%s\", but its option "
             "named_classes says \"%s\"",
             column + 1, RelationGetRelationName(index),
             operator_class_bare_name(index_key(index, column).operator_class),
             index_named_class(index, column)),
      errhint("Create the index with that class named after the column, or without the option."));
}

/* Raises an error if the class is not the one that was meant. */
static bool needs_record(Relation index, int column) {
  IndexKey key = index_key(index, column);

  /* Once the class is the type's own, the record must not speak for the column's next type. */
  if (has_recorded_class(index, column)) return own_order_differs(&key);
  if (index_named_class(index, column) != NULL) refuse_other_class(index, column);
  if (!may_be_borrowed(index, column)) return false;
  if (key.operator_class != GetDefaultOpClass(key.type, index->rd_rel->relam) ||
      statement_names_class(column))
    return true;

  /* An upgrade carries the files over, in the order that they have. */
  if (!IsBinaryUpgrade) refuse_new_index(index, column);
  report_old_index(index, WARNING);
  return false;
}

static void check_new_index(Relation index) {
  List* classes = NIL;

  if (is_reindexing()) check_original_of(index);
  for (int column = 0; column < IndexRelationGetNumberOfKeyAttributes(index); column++) {
    classes =
        lappend_oid(classes, needs_record(index, column) ? index_key(index, column).operator_class
                                                         : InvalidOid);
  }
  index_record_named_classes(index, classes);
}

/* The caches cannot see its catalog rows yet. */
static bool is_new_avq_index(Oid relation) {
  Relation rel = RelationIdGetRelation(relation);

  if (rel == NULL) return false;

  char kind = rel->rd_rel->relkind;
  Oid method = rel->rd_rel->relam;
  RelationClose(rel);
  return (kind == RELKIND_INDEX || kind == RELKIND_PARTITIONED_INDEX) && method != BTREE_AM_OID &&
         method == get_index_am_oid(INDEX_METHOD_NAME, true);
}

/* Unlike a build, this also meets partitioned indexes. */
static void on_object_access(ObjectAccessType access, Oid catalog, Oid object, int column,
                             void* argument) {
  if (next_access_hook != NULL) next_access_hook(access, catalog, object, column, argument);
  if (access != OAT_POST_CREATE || catalog != RelationRelationId || column != 0 ||
      !is_new_avq_index(object))
    return;

  /* The server does this next anyway. */
  CommandCounterIncrement();
  Relation index = index_open(object, NoLock);
  check_new_index(index);
  index_close(index, NoLock);
}

static void run_utility(PlannedStmt* statement, const char* text, bool is_read_only,
                        ProcessUtilityContext context, ParamListInfo parameters,
                        QueryEnvironment* environment, DestReceiver* receiver,
                        QueryCompletion* completion) {
  const Node* outer = running_utility;

  running_utility = statement->utilityStmt;
  PG_TRY();
  {
    (next_utility_hook != NULL ? next_utility_hook : standard_ProcessUtility)(
        statement, text, is_read_only, context, parameters, environment, receiver, completion);
  }
  PG_FINALLY();
  { running_utility = outer; }
  PG_END_TRY();
}

void own_order_install_hooks(void) {
  next_utility_hook = ProcessUtility_hook;
  ProcessUtility_hook = run_utility;
  next_access_hook = object_access_hook;
  object_access_hook = on_object_access;
}
