#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"

#include "pg/query/expression.h"
#include "pg/query/json_path.h"

/* A constant with more leaves is compared with the whole of the value that should contain it. */
enum { MAX_LEAVES = 64 };

/* The way from a column to a value in it. */
typedef struct Route {
  int column;
  List* steps; /* of AvqPathStep */
} Route;

typedef struct Call {
  Oid function;
  List* arguments;
} Call;

static bool as_binary_call(const Expr* expr, Call* call) {
  if (IsA(expr, OpExpr)) {
    set_opfuncid((OpExpr*)expr);
    *call = (Call){((const OpExpr*)expr)->opfuncid, ((const OpExpr*)expr)->args};
  } else if (IsA(expr, FuncExpr)) {
    *call = (Call){((const FuncExpr*)expr)->funcid, ((const FuncExpr*)expr)->args};
  } else {
    return false;
  }
  return list_length(call->arguments) == 2;
}

static bool as_constant(const Expr* expr, Datum* value) {
  if (!IsA(expr, Const) || ((const Const*)expr)->constisnull) return false;
  *value = ((const Const*)expr)->constvalue;
  return true;
}

static List* with_step(const List* steps, const char* key, size_t size, bool searches_others) {
  AvqPathStep* step = palloc(sizeof(AvqPathStep));

  *step = (AvqPathStep){{pnstrdup(key, size), size}, searches_others};
  return lappend(list_copy(steps), step);
}

/* In #> and in a subscript, a key that reads as an integer also finds an array's element. */
static bool may_be_index(const char* key) {
  bool ends_in_digit = false;

  for (; *key != '\0'; key++) {
    if ((*key | 0x20) >= 'a' && (*key | 0x20) <= 'z') return false;
    ends_in_digit = *key >= '0' && *key <= '9';
  }
  return ends_in_digit;
}

static void add_key_or_index(Route* route, const char* key) {
  route->steps = with_step(route->steps, key, strlen(key), may_be_index(key));
}

/* As C strings. Returns false if the array is not a constant, is long, or has a NULL. */
static bool as_keys(const Expr* expr, List** keys) {
  Datum array;
  Datum* elements;
  int count;

  if (!as_constant(expr, &array) || array_contains_nulls(DatumGetArrayTypeP(array))) return false;
  deconstruct_array(DatumGetArrayTypeP(array), TEXTOID, -1, false, TYPALIGN_INT, &elements, NULL,
                    &count);
  *keys = NIL;
  for (int i = 0; i < count; i++) *keys = lappend(*keys, TextDatumGetCString(elements[i]));
  return count <= MAX_LEAVES;
}

static bool as_route(const Expr* expr, Route* route);

static bool as_subscripts(const SubscriptingRef* reference, Route* route) {
  ListCell* cell;
  Datum key;

  if (reference->refcontainertype != JSONBOID || reference->refassgnexpr != NULL ||
      reference->reflowerindexpr != NIL || !as_route(reference->refexpr, route))
    return false;
  foreach (cell, reference->refupperindexpr) {
    if (!as_constant(lfirst(cell), &key)) return false;
    add_key_or_index(route, exprType(lfirst(cell)) == INT4OID ? psprintf("%d", DatumGetInt32(key))
                                                              : TextDatumGetCString(key));
  }
  return true;
}

static bool as_extraction(const Call* call, Route* route) {
  ListCell* cell;
  List* keys;
  Datum key;

  if (call->function == F_JSONB_OBJECT_FIELD || call->function == F_JSONB_OBJECT_FIELD_TEXT) {
    if (!as_constant(lsecond(call->arguments), &key) || !as_route(linitial(call->arguments), route))
      return false;

    const char* name = TextDatumGetCString(key);
    route->steps = with_step(route->steps, name, strlen(name), false);
    return true;
  }
  if ((call->function != F_JSONB_EXTRACT_PATH && call->function != F_JSONB_EXTRACT_PATH_TEXT) ||
      !as_keys(lsecond(call->arguments), &keys) || !as_route(linitial(call->arguments), route))
    return false;
  foreach (cell, keys) add_key_or_index(route, lfirst(cell));
  return true;
}

/* A column is a route of no steps. */
static bool as_route(const Expr* expr, Route* route) {
  Call call;

  check_stack_depth();
  *route = (Route){expression_as_column(expr), NIL};
  if (route->column != NO_COLUMN) return true;
  if (IsA(expr, RelabelType)) return as_route(((const RelabelType*)expr)->arg, route);
  if (IsA(expr, SubscriptingRef)) return as_subscripts((const SubscriptingRef*)expr, route);
  return as_binary_call(expr, &call) && as_extraction(&call, route);
}

bool expression_is_path(const Expr* expr) {
  Route route;

  return as_route(expr, &route) && route.steps != NIL;
}

static bool as_key_test(const Expr* expr, Route* route, List** keys) {
  Call call;
  Datum key;

  if (!as_binary_call(expr, &call)) return false;
  if (call.function == F_JSONB_EXISTS && as_constant(lsecond(call.arguments), &key))
    *keys = list_make1(TextDatumGetCString(key));
  else if ((call.function != F_JSONB_EXISTS_ANY && call.function != F_JSONB_EXISTS_ALL) ||
           !as_keys(lsecond(call.arguments), keys))
    return false;
  return as_route(linitial(call.arguments), route);
}

bool expression_is_key_test(const Expr* expr) {
  Route route;
  List* keys;

  return as_key_test(expr, &route, &keys);
}

/* A value in a constant that is no object with members, and the way to it. */
typedef struct Leaf {
  List* steps;
  JsonbValue value;
} Leaf;

static void list_leaves(const JsonbValue* value, List* steps, List** leaves) {
  JsonbContainer* container = value->type == jbvBinary ? value->val.binary.data : NULL;
  JsonbValue key;
  JsonbValue member;

  check_stack_depth();
  if (container == NULL || !JsonContainerIsObject(container) || JsonContainerSize(container) == 0) {
    Leaf* leaf = palloc(sizeof(Leaf));

    *leaf = (Leaf){steps, *value};
    *leaves = lappend(*leaves, leaf);
    return;
  }

  JsonbIterator* members = JsonbIteratorInit(container);
  JsonbIteratorNext(&members, &key, true);
  while (list_length(*leaves) <= MAX_LEAVES && JsonbIteratorNext(&members, &key, true) == WJB_KEY) {
    JsonbIteratorNext(&members, &member, true);
    list_leaves(&member, with_step(steps, key.val.string.val, key.val.string.len, false), leaves);
  }
}

typedef struct Containment {
  Route route;        /* to the value that must contain the constant */
  int constant_place; /* among the call's arguments */
  List* leaves;
} Containment;

/* An object contains another if it contains each of that one's members. */
static bool as_containment(const Expr* expr, Containment* test) {
  Call call;
  Datum constant;
  JsonbValue whole;

  if (!as_binary_call(expr, &call) ||
      (call.function != F_JSONB_CONTAINS && call.function != F_JSONB_CONTAINED))
    return false;
  test->constant_place = call.function == F_JSONB_CONTAINS ? 1 : 0;
  if (!as_constant(list_nth(call.arguments, test->constant_place), &constant) ||
      !as_route(list_nth(call.arguments, 1 - test->constant_place), &test->route))
    return false;

  Jsonb* document = DatumGetJsonbP(constant);
  if (!JsonbExtractScalar(&document->root, &whole)) JsonbToJsonbValue(document, &whole);
  test->leaves = NIL;
  list_leaves(&whole, NIL, &test->leaves);
  return list_length(test->leaves) <= MAX_LEAVES &&
         (test->route.steps != NIL || ((Leaf*)linitial(test->leaves))->steps != NIL);
}

static Jsonb* document_of(Leaf* leaf) {
  JsonbParseState* state = NULL;
  JsonbValue* result = NULL;
  ListCell* cell;

  foreach (cell, leaf->steps) {
    const AvqPathStep* step = lfirst(cell);
    JsonbValue key = {.type = jbvString,
                      .val.string = {.len = (int)step->key.size, .val = (char*)step->key.bytes}};

    pushJsonbValue(&state, WJB_BEGIN_OBJECT, NULL);
    pushJsonbValue(&state, WJB_KEY, &key);
  }
  pushJsonbValue(&state, WJB_VALUE, &leaf->value);
  foreach (cell, leaf->steps) result = pushJsonbValue(&state, WJB_END_OBJECT, NULL);
  return JsonbValueToJsonb(result);
}

List* expression_contained_leaves(const Expr* expr) {
  Containment test;
  List* leaves = NIL;
  ListCell* cell;
  Call call;

  if (!as_containment(expr, &test)) return NIL;
  foreach (cell, test.leaves) {
    ContainedLeaf* leaf = palloc(sizeof(ContainedLeaf));

    *leaf = (ContainedLeaf){(Expr*)copyObjectImpl(expr), ((Leaf*)lfirst(cell))->value};
    if (list_length(test.leaves) > 1 && as_binary_call(leaf->test, &call)) {
      list_nth_node(Const, call.arguments, test.constant_place)->constvalue =
          JsonbPGetDatum(document_of(lfirst(cell)));
    }
    leaves = lappend(leaves, leaf);
  }
  return leaves;
}

static bool path_equals(const AvqPath* left, const AvqPath* right) {
  if (left->step_count != right->step_count || left->needs_value != right->needs_value)
    return false;
  for (uint32 i = 0; i < left->step_count; i++) {
    if (left->steps[i].searches_others != right->steps[i].searches_others ||
        strcmp(left->steps[i].key.bytes, right->steps[i].key.bytes) != 0)
      return false;
  }
  return true;
}

bool paths_are_equal(const List* left, const List* right) {
  if (list_length(left) != list_length(right)) return false;
  for (int i = 0; i < list_length(left); i++)
    if (!path_equals(list_nth(left, i), list_nth(right, i))) return false;
  return true;
}

typedef struct Collector {
  int column;
  List* paths;
} Collector;

static void collect(Collector* collector, int column, const List* steps, bool needs_value) {
  if (column != collector->column) return;

  AvqPathStep* array = palloc(list_length(steps) * sizeof(AvqPathStep));
  AvqPath* path = palloc(sizeof(AvqPath));
  ListCell* cell;

  foreach (cell, steps) array[foreach_current_index(cell)] = *(AvqPathStep*)lfirst(cell);
  *path = (AvqPath){array, list_length(steps), needs_value};
  foreach (cell, collector->paths)
    if (path_equals(lfirst(cell), path)) return;
  collector->paths = lappend(collector->paths, path);
}

static bool collect_test(const Expr* expr, Collector* collector) {
  Containment test;
  Route route;
  List* keys;
  ListCell* cell;

  if (as_key_test(expr, &route, &keys)) {
    if (keys == NIL) collect(collector, route.column, route.steps, false);
    foreach (cell, keys) {
      collect(collector, route.column,
              with_step(route.steps, lfirst(cell), strlen(lfirst(cell)), true), false);
    }
    return true;
  }
  if (as_containment(expr, &test)) {
    foreach (cell, test.leaves) {
      collect(collector, test.route.column,
              list_concat_copy(test.route.steps, ((Leaf*)lfirst(cell))->steps), true);
    }
    return true;
  }

  /* As text, JSON's null is NULL too. */
  const Expr* tested = IsA(expr, NullTest) ? ((const NullTest*)expr)->arg : NULL;
  if (tested == NULL || exprType((const Node*)tested) != JSONBOID || !as_route(tested, &route) ||
      route.steps == NIL)
    return false;
  collect(collector, route.column, route.steps, false);
  return true;
}

/* Returns true if the whole of the column is needed. */
static bool collect_paths(Node* node, Collector* collector) {
  Route route;

  if (node == NULL) return false;
  if (IsA(node, Var))
    return ((Var*)node)->varattno == 0 || ((Var*)node)->varattno == collector->column + 1;
  if (as_route((Expr*)node, &route) && route.steps != NIL) {
    collect(collector, route.column, route.steps, true);
    return false;
  }
  return !collect_test((Expr*)node, collector) &&
         expression_tree_walker(node, collect_paths, collector);
}

List* expression_paths(const Node* node, int column) {
  Collector collector = {.column = column};

  return collect_paths((Node*)node, &collector) ? NIL : collector.paths;
}

char* path_to_string(const AvqPath* path) {
  StringInfoData text;

  initStringInfo(&text);
  for (uint32 i = 0; i < path->step_count; i++)
    appendStringInfo(&text, "[%s]", quote_literal_cstr(path->steps[i].key.bytes));
  return text.data;
}
