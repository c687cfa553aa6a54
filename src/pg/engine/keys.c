#include "postgres.h"

#include "access/transam.h"
#include "catalog/pg_type_d.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/sortsupport.h"
#include "utils/typcache.h"

#include "pg/compat/catalog.h"
#include "pg/engine/keys.h"
#include "pg/query/expression.h"

typedef struct ServerEquality {
  FmgrInfo equal;
  FmgrInfo hash;
  Oid collation;
  MemoryContext scratch;
} ServerEquality;

typedef struct ServerOrder {
  SortSupportData support;
  MemoryContext scratch;
} ServerOrder;

static AvqKind kind_of(Oid base_type) {
  switch (ordered_range_kind(base_type)) {
    case AVQ_CODES_INTEGERS:
      return AVQ_KIND_INTEGER;
    case AVQ_CODES_NUMERICS:
      return AVQ_KIND_NUMERIC;
    case AVQ_CODES_FLOATS:
      return AVQ_KIND_FLOAT;
    default:
      break;
  }
  if (base_type == TEXTOID || base_type == VARCHAROID || base_type == BYTEAOID)
    return AVQ_KIND_TEXT;
  if (base_type == BPCHAROID) return AVQ_KIND_PADDED_TEXT;
  return base_type == UUIDOID ? AVQ_KIND_BYTES : AVQ_KIND_OPAQUE;
}

AvqType engine_type(Oid type) {
  AvqType described = {.kind = kind_of(getBaseType(type))};

  get_typlenbyval(type, &described.length, &described.by_value);
  return described;
}

AvqTypes engine_types(const List* expressions) {
  AvqType* types = palloc(list_length(expressions) * sizeof(AvqType));
  ListCell* cell;

  foreach (cell, expressions)
    types[foreach_current_index(cell)] = engine_type(exprType(lfirst(cell)));
  return (AvqTypes){types, list_length(expressions)};
}

static Oid base_type_of(const Expr* value) { return getBaseType(exprType((const Node*)value)); }

bool equality_is_native(const Expr* value, Oid equality, Oid collation) {
  Oid type = base_type_of(value);

  if (kind_of(type) == AVQ_KIND_OPAQUE && type != OIDOID && type != CHAROID && !type_is_enum(type))
    return false;
  return equality < FirstGenbkiObjectId &&
         equality == lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr &&
         (!type_is_collatable(type) ||
          (OidIsValid(collation) && get_collation_isdeterministic(collation)));
}

bool equality_is_by_bytes(const Expr* value, Oid equality, Oid collation) {
  int32 modifier = exprTypmod((const Node*)value);
  AvqKind kind = kind_of(getBaseTypeAndTypmod(exprType((const Node*)value), &modifier));

  if (!equality_is_native(value, equality, collation) || kind == AVQ_KIND_FLOAT) return false;
  /* A declared scale or length leaves each value one form. */
  return modifier >= 0 || (kind != AVQ_KIND_NUMERIC && kind != AVQ_KIND_PADDED_TEXT);
}

bool order_is_native(const Expr* value, Oid sort_operator, Oid collation) {
  Oid type = base_type_of(value);

  if (kind_of(type) == AVQ_KIND_OPAQUE || sort_operator >= FirstGenbkiObjectId) return false;

  const TypeCacheEntry* entry = lookup_type_cache(type, TYPECACHE_LT_OPR | TYPECACHE_GT_OPR);
  return (sort_operator == entry->lt_opr || sort_operator == entry->gt_opr) &&
         (!type_is_collatable(type) ||
          (OidIsValid(collation) && collation_compares_bytes(collation)));
}

static MemoryContext scratch_context(void) {
  return AllocSetContextCreate(CurrentMemoryContext, "avq comparison", ALLOCSET_SMALL_SIZES);
}

AvqKey engine_key(uint32 column, const Expr* value, Oid equality, Oid collation) {
  RegProcedure hash;
  RegProcedure right_hash;

  if (equality_is_by_bytes(value, equality, collation))
    return (AvqKey){column, AVQ_SAME_BYTES, NULL};
  if (equality_is_native(value, equality, collation)) return (AvqKey){column, AVQ_SAME_VALUE, NULL};

  ServerEquality* server = palloc0(sizeof(ServerEquality));
  fmgr_info(get_opcode(equality), &server->equal);
  if (get_op_hash_functions(equality, &hash, &right_hash)) fmgr_info(hash, &server->hash);
  server->collation = collation;
  server->scratch = scratch_context();
  return (AvqKey){column, AVQ_SAME_TO_SERVER, server};
}

AvqSortKey engine_sort_key(uint32 column, const Expr* value, Oid sort_operator, Oid collation,
                           bool nulls_first) {
  AvqSortKey key = {column, sort_operator_strategy(sort_operator) == BTGreaterStrategyNumber,
                    nulls_first, NULL};

  if (order_is_native(value, sort_operator, collation)) return key;

  ServerOrder* server = key.server = palloc0(sizeof(ServerOrder));
  server->support.ssup_cxt = CurrentMemoryContext;
  server->support.ssup_collation = collation;
  PrepareSortSupportFromOrderingOp(sort_operator, &server->support);
  Assert(server->support.ssup_reverse == key.descending);
  server->scratch = scratch_context();
  return key;
}

static MemoryContext enter_scratch(MemoryContext scratch) {
  MemoryContextReset(scratch);
  return MemoryContextSwitchTo(scratch);
}

uint32 key_hash(void* equality, Datum value) {
  ServerEquality* server = equality;

  if (!OidIsValid(server->hash.fn_oid)) elog(ERROR, "a key has no hash function");

  MemoryContext caller = enter_scratch(server->scratch);
  uint32 hash = DatumGetUInt32(FunctionCall1Coll(&server->hash, server->collation, value));
  MemoryContextSwitchTo(caller);
  return hash;
}

bool keys_are_equal(void* equality, Datum left, Datum right) {
  ServerEquality* server = equality;
  MemoryContext caller = enter_scratch(server->scratch);
  bool equal = DatumGetBool(FunctionCall2Coll(&server->equal, server->collation, left, right));

  MemoryContextSwitchTo(caller);
  return equal;
}

int keys_compare(void* order, Datum left, Datum right) {
  ServerOrder* server = order;
  MemoryContext caller = enter_scratch(server->scratch);
  int sign = server->support.comparator(left, right, &server->support);

  MemoryContextSwitchTo(caller);
  return (sign > 0) - (sign < 0);
}
