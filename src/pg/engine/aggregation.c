#include "postgres.h"

#include "catalog/pg_aggregate.h"
#include "catalog/pg_type_d.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "pg/engine/aggregation.h"
#include "pg/engine/keys.h"
#include "pg/engine/server_aggregate.h"
#include "pg/query/expression.h"

List* aggregation_to_list(const Aggregation* aggregation) {
  return list_make5(aggregation->keys, aggregation->equalities, aggregation->calls,
                    aggregation->sets,
                    list_make2_int(aggregation->wanted_groups, aggregation->may_repeat_groups));
}

Aggregation aggregation_from_list(const List* list) {
  return (Aggregation){linitial(list),
                       lsecond(list),
                       lthird(list),
                       lfourth(list),
                       linitial_int(llast(list)),
                       lsecond_int(llast(list))};
}

static bool can_be_hashed(const Expr* value, Oid equality) {
  return !OidIsValid(equality) ||
         equality_is_native(value, equality, exprCollation((const Node*)value)) ||
         op_hashjoinable(equality, exprType((const Node*)value));
}

static bool call_suits_engine(Aggref* call) {
  ListCell* cell;

  foreach (cell, call->aggdistinct) {
    SortGroupClause* clause = lfirst(cell);

    if (!can_be_hashed((Expr*)get_sortgroupclause_expr(clause, call->args), clause->eqop))
      return false;
  }
  return list_length(call->args) < AVQ_MAX_GROUP_KEYS / 4 &&
         expression_is_fixed((Expr*)call->aggdirectargs) &&
         !expression_has_placeholder((Node*)call->aggdirectargs) &&
         expression_is_repeatable((Expr*)list_make2(call->args, call->aggfilter));
}

bool aggregation_suits_engine(const Aggregation* aggregation) {
  ListCell* cell;
  ListCell* equality;

  forboth (cell, aggregation->keys, equality, aggregation->equalities)
    if (!can_be_hashed(lfirst(cell), lfirst_oid(equality))) return false;
  foreach (cell, aggregation->calls)
    if (IsA(lfirst(cell), Aggref) && !call_suits_engine(lfirst(cell))) return false;
  return list_length(aggregation->keys) <= AVQ_MAX_GROUP_KEYS / 4 * 3;
}

static uint32 column_for(AggregateDescription* description, Expr* expr) {
  ListCell* cell;

  foreach (cell, description->inputs)
    if (equal(lfirst(cell), expr)) return foreach_current_index(cell);
  description->inputs = lappend(description->inputs, expr);
  return list_length(description->inputs) - 1;
}

/* NULL for the rows that do not pass, on which it is not evaluated. */
static Expr* filtered(Expr* value, Expr* filter) {
  if (filter == NULL) return value;

  CaseExpr* choice = makeNode(CaseExpr);
  CaseWhen* branch = makeNode(CaseWhen);

  branch->expr = filter;
  branch->result = value;
  choice->casetype = exprType((Node*)value);
  choice->casecollid = exprCollation((Node*)value);
  choice->args = list_make1(branch);
  choice->defresult =
      (Expr*)makeNullConst(choice->casetype, exprTypmod((Node*)value), choice->casecollid);
  return &choice->xpr;
}

static Expr* call_function(Oid function, Oid type, List* arguments) {
  return (Expr*)makeFuncExpr(function, type, arguments, InvalidOid, InvalidOid,
                             COERCE_EXPLICIT_CALL);
}

static Expr* square_of(Expr* value) {
  Oid type = getBaseType(exprType((Node*)value));

  if (type == INT2OID || type == INT4OID) {
    value = call_function(type == INT2OID ? F_INT8_INT2 : F_INT8_INT4, INT8OID, list_make1(value));
    return call_function(F_INT8MUL, INT8OID, list_make2(value, value));
  }
  if (type == INT8OID) value = call_function(F_NUMERIC_INT8, NUMERICOID, list_make1(value));
  return call_function(F_NUMERIC_MUL, NUMERICOID, list_make2(value, value));
}

/*
 * A smallint plus an integer of moderate size cannot overflow. So its sum follows from the
 * smallint's, which other calls can share. Returns the call to take in its place.
 */
static Aggref* without_addend(Aggref* call, int64* addend) {
  const OpExpr* sum = (const OpExpr*)aggregate_argument(call);

  if (call->aggdistinct != NIL || !IsA(sum, OpExpr)) return call;

  Oid function = get_opcode(sum->opno);
  bool comes_first = function == F_INT42PL;
  if (function != F_INT24PL && function != F_INT24MI && !comes_first) return call;

  const Const* constant = list_nth(sum->args, comes_first ? 0 : 1);
  if (!IsA(constant, Const) || constant->constisnull) return call;

  int64 value = DatumGetInt32(constant->constvalue);
  if (value < PG_INT32_MIN / 2 || value > PG_INT32_MAX / 2) return call;
  *addend = function == F_INT24MI ? -value : value;
  call = copyObject(call);
  linitial_node(TargetEntry, call->args)->expr = list_nth(sum->args, comes_first ? 1 : 0);
  return call;
}

static List* arguments_of(Aggref* call, AvqAggregateKind kind) {
  List* arguments = NIL;
  ListCell* cell;

  foreach (cell, call->args)
    arguments = lappend(arguments, filtered(lfirst_node(TargetEntry, cell)->expr, call->aggfilter));
  if (kind == AVQ_AGGREGATE_EXACT_MOMENTS)
    return lappend(arguments, square_of(linitial(arguments)));
  if (call->aggfilter == NULL) return arguments;
  if (kind == AVQ_AGGREGATE_COUNT_ROWS)
    return list_make1(filtered((Expr*)makeBoolConst(true, false), call->aggfilter));
  return kind == AVQ_AGGREGATE_SERVER ? lappend(arguments, call->aggfilter) : arguments;
}

static void describe_order(AvqAggregateCall* described, Aggref* call, List* clauses) {
  AvqSortKey* order = palloc(list_length(clauses) * sizeof(AvqSortKey));
  ListCell* cell;

  foreach (cell, clauses) {
    SortGroupClause* clause = lfirst(cell);
    const TargetEntry* argument = get_sortgroupclause_tle(clause, call->args);

    order[described->order_count++] =
        engine_sort_key(argument->resno - 1, argument->expr, clause->sortop,
                        exprCollation((Node*)argument->expr), clause->nulls_first);
  }
  described->order = order;
}

/* The one argument that no clause names is the FILTER. */
static void describe_distinct(AvqAggregateCall* described, Aggref* call, List* clauses) {
  AvqKey* keys = palloc(described->argument_count * sizeof(AvqKey));
  ListCell* cell;

  for (uint32 i = 0; i < described->argument_count; i++)
    keys[i] = (AvqKey){i, AVQ_SAME_BYTES, NULL};
  foreach (cell, clauses) {
    SortGroupClause* clause = lfirst(cell);
    const TargetEntry* argument = get_sortgroupclause_tle(clause, call->args);

    keys[argument->resno - 1] = engine_key(argument->resno - 1, argument->expr, clause->eqop,
                                           exprCollation((Node*)argument->expr));
  }
  described->distinct = keys;
  describe_order(described, call, clauses);
}

static void describe_extreme(AvqAggregateCall* described, Aggref* call, Oid sort_operator) {
  const Expr* value = aggregate_argument(call);
  AvqSortKey* order = palloc(sizeof(AvqSortKey));

  *order = engine_sort_key(0, value, sort_operator, call->inputcollid, false);
  described->order = order;
  described->order_count = 1;
  described->ties_are_identical = equality_is_by_bytes(
      value, get_equality_op_for_ordering_op(sort_operator, NULL), call->inputcollid);
}

static void describe_clauses(AvqAggregateCall* described, Aggref* call, const AggregateKind* kind) {
  bool is_ordered_set = AGGKIND_IS_ORDERED_SET(call->aggkind);

  if (kind->kind == AVQ_AGGREGATE_EXTREME) {
    describe_extreme(described, call, kind->sort_operator);
  } else if (is_ordered_set && kind->kind != AVQ_AGGREGATE_SERVER) {
    describe_distinct(described, call, call->aggorder);
    if (call->aggdirectargs != NIL)
      described->fraction = DatumGetFloat8(linitial_node(Const, call->aggdirectargs)->constvalue);
  } else if (call->aggdistinct != NIL) {
    describe_distinct(described, call, call->aggdistinct);
  } else if (!is_ordered_set) {
    describe_order(described, call, call->aggorder);
  }
}

static void set_arguments(AggregateDescription* description, AvqAggregateCall* described,
                          List* arguments) {
  uint32* columns = palloc(list_length(arguments) * sizeof(uint32));
  ListCell* cell;

  foreach (cell, arguments)
    columns[described->argument_count++] = column_for(description, lfirst(cell));
  described->arguments = columns;
}

static AvqAggregateCall describe_aggregate(AggregateDescription* description, Aggref* call,
                                           EState* executor) {
  AggregateKind kind = aggregate_kind_of(call);
  AvqAggregateCall described = {.kind = kind.kind,
                                .result = engine_type(call->aggtype),
                                .takes_groups_in_turn = call->aggtranstype == INTERNALOID ||
                                                        get_typlen(call->aggtranstype) < 0};
  bool needs_server =
      kind.kind == AVQ_AGGREGATE_SERVER ||
      (kind.kind >= AVQ_AGGREGATE_MOMENTS && kind.kind <= AVQ_AGGREGATE_EXACT_MOMENTS);

  if (kind.kind == AVQ_AGGREGATE_SUM) call = without_addend(call, &described.addend);
  set_arguments(description, &described, arguments_of(call, kind.kind));
  if (kind.kind == AVQ_AGGREGATE_COUNT_ROWS && call->aggfilter != NULL)
    described.kind = AVQ_AGGREGATE_COUNT;
  describe_clauses(&described, call, &kind);
  if (needs_server && executor != NULL) {
    described.server = server_aggregate_create(call, &kind, executor);
    description->server_aggregates = lappend(description->server_aggregates, described.server);
  }
  return described;
}

static AvqAggregateCall describe_call(AggregateDescription* description, Node* call,
                                      EState* executor) {
  ListCell* cell;

  if (IsA(call, Aggref)) return describe_aggregate(description, (Aggref*)call, executor);
  if (!IsA(call, IntList)) {
    AvqAggregateCall first = {.kind = AVQ_AGGREGATE_FIRST, .result = engine_type(exprType(call))};

    set_arguments(description, &first, list_make1(call));
    return first;
  }

  int32* values = palloc(list_length((List*)call) * sizeof(int32));
  foreach (cell, (List*)call) values[foreach_current_index(cell)] = lfirst_int(cell);
  return (AvqAggregateCall){
      .kind = AVQ_AGGREGATE_BY_SET, .result = engine_type(INT4OID), .by_set = values};
}

static const AvqKey* describe_keys(const Aggregation* aggregation) {
  AvqKey* keys = palloc(list_length(aggregation->keys) * sizeof(AvqKey));

  for (int i = 0; i < list_length(aggregation->keys); i++) {
    const Expr* key = list_nth(aggregation->keys, i);
    Oid equality = list_nth_oid(aggregation->equalities, i);

    keys[i] = OidIsValid(equality) ? engine_key(i, key, equality, exprCollation((const Node*)key))
                                   : (AvqKey){i, AVQ_SAME_BYTES, NULL};
  }
  return keys;
}

static const uint64* describe_sets(List* sets) {
  uint64* masks = palloc0(list_length(sets) * sizeof(uint64));
  ListCell* set;
  ListCell* key;

  foreach (set, sets)
    foreach (key, lfirst(set))
      masks[foreach_current_index(set)] |= UINT64CONST(1) << lfirst_int(key);
  return masks;
}

AggregateDescription aggregation_describe(const Aggregation* aggregation, EState* executor) {
  AggregateDescription description = {.inputs = list_copy(aggregation->keys)};
  AvqAggregateCall* calls = palloc(list_length(aggregation->calls) * sizeof(AvqAggregateCall));
  ListCell* cell;

  foreach (cell, aggregation->calls)
    calls[foreach_current_index(cell)] = describe_call(&description, lfirst(cell), executor);
  description.plan = (AvqAggregatePlan){.input = engine_types(description.inputs),
                                        .keys = describe_keys(aggregation),
                                        .key_count = list_length(aggregation->keys),
                                        .calls = calls,
                                        .call_count = list_length(aggregation->calls),
                                        .sets = describe_sets(aggregation->sets),
                                        .set_count = list_length(aggregation->sets),
                                        .wanted_groups = aggregation->wanted_groups,
                                        .may_repeat_groups = aggregation->may_repeat_groups};
  return description;
}
