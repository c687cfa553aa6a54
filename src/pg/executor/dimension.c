#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "common/hashfn.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "port/pg_bitutils.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/tuplestore.h"

#include "pg/executor/dimension.h"
#include "pg/executor/owned.h"
#include "pg/executor/permission.h"

typedef struct Key {
  ExprState* own_side;
  Expr* probe_side;
  bool own_is_left;
  int16 type_length;
  bool by_value;
  Oid collation;
  FmgrInfo own_hash;
  FmgrInfo probe_hash;
  FmgrInfo equals;
  FmgrInfo own_equals; /* between two of its own values */
} Key;

struct Dimension {
  DimensionSpec spec;
  Batch* batch;
  int key_count;
  Key* keys;
  ColumnList columns; /* those of `needed` that are its own */

  Tuplestorestate* spool;
  TupleTableSlot* spooled;
  double spooled_rows;
  uint32 part_count;
  uint32 loaded_part;

  MemoryContext table_context;
  Size dictionary_bytes;
  uint32 row_count;
  uint32 capacity;
  Datum* row_keys;
  uint32* hashes;
  uint32* duplicates;
  bool has_duplicates;
  uint32* slots; /* each has the first row of a key, or 0 */
  uint32 slot_mask;
};

enum { NO_PART = PG_INT32_MAX };

static bool is_own(const Dimension* dimension, const ColumnList* columns) {
  return columns->count > 0 && (int)columns->indexes[0] >= dimension->spec.first_column;
}

static void prepare_key(Dimension* dimension, const OpExpr* equality, PlanState* parent, Key* key) {
  ColumnList left =
      column_list_of(linitial(equality->args), dimension->batch->slot->tts_tupleDescriptor);
  Oid hashes[2];
  Oid equalities[2];

  if (!get_op_hash_functions(equality->opno, &hashes[0], &hashes[1]) ||
      !get_compatible_hash_operators(equality->opno, &equalities[0], &equalities[1]))
    elog(ERROR, "operator %u cannot hash", equality->opno);

  key->own_is_left = is_own(dimension, &left);
  int own = key->own_is_left ? 0 : 1;
  key->own_side = ExecInitExpr(list_nth(equality->args, own), parent);
  key->probe_side = list_nth(equality->args, 1 - own);
  get_typlenbyval(exprType(list_nth(equality->args, own)), &key->type_length, &key->by_value);
  key->collation = equality->inputcollid;
  fmgr_info(hashes[own], &key->own_hash);
  fmgr_info(hashes[1 - own], &key->probe_hash);
  /* Of these functions, the server's hash join checks only the one that the query names. */
  require_execute(get_opcode(equality->opno), GetUserId());
  fmgr_info(get_opcode(equality->opno), &key->equals);
  fmgr_info_set_expr((Node*)equality, &key->equals);
  fmgr_info(get_opcode(equalities[own]), &key->own_equals);
}

Dimension* dimension_create(const DimensionSpec* spec, Batch* batch, PlanState* parent) {
  Dimension* dimension = palloc0(sizeof(Dimension));
  TupleDesc desc = ExecGetResultType(spec->plan);
  ListCell* cell;

  Assert(spec->equalities != NIL && list_length(spec->equalities) <= AVQ_MAX_KEYS);
  dimension->spec = *spec;
  dimension->batch = batch;
  dimension->keys = palloc(list_length(spec->equalities) * sizeof(Key));
  foreach (cell, spec->equalities)
    prepare_key(dimension, lfirst(cell), parent, &dimension->keys[dimension->key_count++]);

  dimension->columns.indexes = palloc(desc->natts * sizeof(uint32));
  for (uint32 i = 0; i < spec->needed->count; i++) {
    int own = (int)spec->needed->indexes[i] - spec->first_column;

    if (own >= 0 && own < desc->natts) dimension->columns.indexes[dimension->columns.count++] = own;
  }
  dimension->spooled = ExecInitExtraTupleSlot(parent->state, desc, &TTSOpsMinimalTuple);
  dimension->table_context =
      AllocSetContextCreate(CurrentMemoryContext, "avq dimension", ALLOCSET_SMALL_SIZES);
  dimension->loaded_part = NO_PART;
  return dimension;
}

List* dimension_probe_keys(const Dimension* dimension) {
  List* keys = NIL;

  for (int i = 0; i < dimension->key_count; i++)
    keys = lappend(keys, dimension->keys[i].probe_side);
  return keys;
}

bool dimension_keys_have_parameters(const Dimension* dimension) {
  return !bms_is_empty(pull_paramids((Expr*)dimension->spec.equalities));
}

static void unload(Dimension* dimension) {
  MemoryContextReset(dimension->table_context);
  dimension->loaded_part = NO_PART;
  dimension->row_count = dimension->capacity = 0;
  dimension->has_duplicates = false;
}

void dimension_forget(Dimension* dimension) {
  ExecClearTuple(dimension->spooled);
  if (dimension->spool != NULL) tuplestore_end(dimension->spool);
  dimension->spool = NULL;
  dimension->part_count = 0;
  unload(dimension);
}

/* Uses the batch's context. Returns false if a key is NULL, and so matches nothing. */
static bool keys_of(Dimension* dimension, TupleTableSlot* row, Datum* keys) {
  Batch* batch = dimension->batch;
  int count = row->tts_tupleDescriptor->natts;
  bool is_null = false;

  CHECK_FOR_INTERRUPTS();
  slot_getallattrs(row);
  batch_load_row(batch, 0, &(ColumnList){0});
  memcpy(batch->slot->tts_values + dimension->spec.first_column, row->tts_values,
         count * sizeof(Datum));
  memcpy(batch->slot->tts_isnull + dimension->spec.first_column, row->tts_isnull, count);
  ResetExprContext(batch->context);
  for (int i = 0; i < dimension->key_count && !is_null; i++)
    keys[i] = ExecEvalExprSwitchContext(dimension->keys[i].own_side, batch->context, &is_null);
  return !is_null;
}

uint32 dimension_read(Dimension* dimension) {
  double bytes = 0;
  TupleTableSlot* row;

  if (dimension->part_count > 0) return dimension->part_count;
  dimension->spool = tuplestore_begin_heap(false, false, (int)(dimension->spec.memory / 4 / 1024));
  dimension->spooled_rows = 0;
  while (row = ExecProcNode(dimension->spec.plan), !TupIsNull(row)) {
    slot_getallattrs(row);
    bytes += dimension_row_bytes(
        heap_compute_data_size(row->tts_tupleDescriptor, row->tts_values, row->tts_isnull),
        dimension->key_count, dimension->columns.count);
    tuplestore_puttupleslot(dimension->spool, row);
    dimension->spooled_rows++;
  }
  return dimension->part_count = (uint32)Max(ceil(bytes / (double)dimension->spec.memory), 1);
}

bool dimension_is_empty(Dimension* dimension) {
  dimension_read(dimension);
  return dimension->spooled_rows == 0;
}

static uint32 hash_of(Dimension* dimension, const Datum* keys, bool own) {
  uint32 hash = 0;

  for (int i = 0; i < dimension->key_count; i++) {
    Key* key = &dimension->keys[i];

    hash =
        hash_combine(hash, DatumGetUInt32(FunctionCall1Coll(own ? &key->own_hash : &key->probe_hash,
                                                            key->collation, keys[i])));
  }
  return murmurhash32(hash);
}

/* By the upper bits, since the lower ones choose the slot. */
static bool is_in_loaded_part(const Dimension* dimension, uint32 hash) {
  return (uint64)hash * dimension->part_count >> 32 == dimension->loaded_part;
}

static bool row_has_keys(Dimension* dimension, uint32 row, const Datum* keys, bool own) {
  for (int i = 0; i < dimension->key_count; i++) {
    Key* key = &dimension->keys[i];
    Datum stored = dimension->row_keys[(Size)row * dimension->key_count + i];
    LOCAL_FCINFO(call, 2);

    InitFunctionCallInfoData(*call, own ? &key->own_equals : &key->equals, 2, key->collation, NULL,
                             NULL);
    call->args[key->own_is_left ? 0 : 1] = (NullableDatum){stored, false};
    call->args[key->own_is_left ? 1 : 0] = (NullableDatum){keys[i], false};
    if (!DatumGetBool(FunctionCallInvoke(call)) || call->isnull) return false;
  }
  return true;
}

static uint32* slot_for(Dimension* dimension, uint32 hash, const Datum* keys, bool own) {
  for (uint32 place = hash;; place++) {
    uint32* slot = &dimension->slots[place & dimension->slot_mask];

    if (*slot == NO_MATCH ||
        (dimension->hashes[*slot] == hash && row_has_keys(dimension, *slot, keys, own)))
      return slot;
  }
}

static void* resized(Dimension* dimension, void* array, Size item_size) {
  Size size = dimension->capacity * item_size;

  return array == NULL ? MemoryContextAllocHuge(dimension->table_context, size)
                       : repalloc_huge(array, size);
}

static AvqJoinedColumn* joined_column(Dimension* dimension, uint32 index) {
  return batch_joined_column(dimension->batch,
                             dimension->spec.first_column + dimension->columns.indexes[index]);
}

static void make_room(Dimension* dimension, double rows) {
  bool is_first = dimension->capacity == 0;

  if (rows >= PG_INT32_MAX)
    ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
            errmsg("too many rows of a join have one key"), errhint("Turn avq.enable_join off."));
  dimension->capacity = (uint32)rows + 2;
  dimension->row_keys = resized(dimension, is_first ? NULL : dimension->row_keys,
                                dimension->key_count * sizeof(Datum));
  dimension->hashes = resized(dimension, is_first ? NULL : dimension->hashes, sizeof(uint32));
  for (uint32 i = 0; i < dimension->columns.count; i++) {
    AvqJoinedColumn* column = joined_column(dimension, i);

    column->codes_by_row =
        resized(dimension, is_first ? NULL : column->codes_by_row, sizeof(uint32));
    column->codes_by_row[NO_MATCH] = 0;
  }
}

static void add_row(Dimension* dimension, const Datum* keys, uint32 hash,
                    AvqDictionary** dictionaries) {
  const TupleTableSlot* source = dimension->spooled;
  uint32 row = ++dimension->row_count;

  if (row == dimension->capacity) make_room(dimension, 1.5 * row);
  dimension->hashes[row] = hash;
  for (int i = 0; i < dimension->key_count; i++) {
    dimension->row_keys[(Size)row * dimension->key_count + i] =
        datumCopy(keys[i], dimension->keys[i].by_value, dimension->keys[i].type_length);
  }
  for (uint32 i = 0; i < dimension->columns.count; i++) {
    uint32 own = dimension->columns.indexes[i];
    uint32* code = &joined_column(dimension, i)->codes_by_row[row];

    *code = 0;
    if (!source->tts_isnull[own])
      core_check(avq_dictionary_add(dictionaries[i], source->tts_values[own], code));
  }
}

static void link_rows(Dimension* dimension) {
  uint32 slot_count = pg_nextpower2_32(dimension->row_count + dimension->row_count / 2 + 2);

  dimension->slot_mask = slot_count - 1;
  dimension->slots =
      palloc_extended(slot_count * sizeof(uint32), MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO);
  dimension->duplicates = resized(dimension, NULL, sizeof(uint32));
  dimension->duplicates[NO_MATCH] = NO_MATCH;

  MemoryContext caller = MemoryContextSwitchTo(dimension->batch->context->ecxt_per_tuple_memory);
  for (uint32 row = dimension->row_count; row > 0; row--) {
    uint32* slot = slot_for(dimension, dimension->hashes[row],
                            &dimension->row_keys[(Size)row * dimension->key_count], true);

    dimension->duplicates[row] = *slot;
    dimension->has_duplicates |= *slot != NO_MATCH;
    *slot = row;
    ResetExprContext(dimension->batch->context);
    CHECK_FOR_INTERRUPTS();
  }
  MemoryContextSwitchTo(caller);
}

static void add_spooled_rows(Dimension* dimension, AvqDictionary** dictionaries) {
  MemoryContext scratch = dimension->batch->context->ecxt_per_tuple_memory;
  Datum keys[AVQ_MAX_KEYS];

  tuplestore_rescan(dimension->spool);
  while (tuplestore_gettupleslot(dimension->spool, true, false, dimension->spooled)) {
    if (!keys_of(dimension, dimension->spooled, keys)) continue;

    MemoryContext table = MemoryContextSwitchTo(scratch);
    uint32 hash = hash_of(dimension, keys, true);
    MemoryContextSwitchTo(table);
    if (is_in_loaded_part(dimension, hash)) add_row(dimension, keys, hash, dictionaries);
  }
  ExecClearTuple(dimension->spooled);
}

void dimension_load(Dimension* dimension, uint32 part) {
  Assert(part < dimension->part_count);
  if (part == dimension->loaded_part) return;
  unload(dimension);
  dimension->loaded_part = part;

  MemoryContext caller = MemoryContextSwitchTo(dimension->table_context);
  TupleDesc desc = dimension->spooled->tts_tupleDescriptor;
  AvqColumnType* types = core_column_layouts(desc, desc->natts);
  AvqDictionary** dictionaries = palloc(dimension->columns.count * sizeof(AvqDictionary*));

  for (uint32 i = 0; i < dimension->columns.count; i++) {
    core_check(avq_dictionary_create(&types[dimension->columns.indexes[i]], &dictionaries[i]));
    OWN(dictionaries[i], avq_dictionary_destroy);
  }
  make_room(dimension, dimension->spooled_rows / dimension->part_count);
  add_spooled_rows(dimension, dictionaries);
  link_rows(dimension);

  dimension->dictionary_bytes = 0;
  for (uint32 i = 0; i < dimension->columns.count; i++) {
    joined_column(dimension, i)->matches = dimension->spec.matches;
    core_check(avq_dictionary_finish(dictionaries[i], joined_column(dimension, i)));
    dimension->dictionary_bytes += avq_dictionary_memory(dictionaries[i]);
  }
  if (dimension->part_count == 1) tuplestore_clear(dimension->spool);
  MemoryContextSwitchTo(caller);
}

uint32 dimension_probe(Dimension* dimension, const Datum* keys, const bool* nulls) {
  ExprContext* context = dimension->batch->context;

  Assert(dimension->loaded_part != NO_PART);
  /* A row with a NULL key takes its turn with the first part. */
  if (memchr(nulls, true, dimension->key_count) != NULL)
    return dimension->loaded_part == 0 ? NO_MATCH : IN_OTHER_PART;

  ResetExprContext(context);
  MemoryContext caller = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
  uint32 hash = hash_of(dimension, keys, false);
  uint32 found =
      is_in_loaded_part(dimension, hash) ? *slot_for(dimension, hash, keys, false) : IN_OTHER_PART;
  MemoryContextSwitchTo(caller);
  return found;
}

const uint32* dimension_duplicates(const Dimension* dimension) {
  return dimension->has_duplicates ? dimension->duplicates : NULL;
}

Size dimension_memory(const Dimension* dimension) {
  return MemoryContextMemAllocated(dimension->table_context, false) + dimension->dictionary_bytes;
}
