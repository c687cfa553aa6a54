#include "postgres.h"

#include "access/detoast.h"
#include "catalog/pg_type_d.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "port/pg_bitutils.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/core_call.h"
#include "pg/executor/evaluator.h"
#include "pg/query/expression.h"

/* What is known of a code. */
enum { UNSEEN = 0, SEEN_NULL, SEEN_ZERO, SEEN_OTHER };

/* Beyond this many codes for each row, few would recur. */
enum { MAX_CODES_PER_ROW = 2 };
enum { FEW_ROWS = AVQ_VECTOR_ROWS / 8 };

struct Evaluator {
  Batch* batch;
  ExprState* state;
  ColumnList columns;
  int plain_column;
  int sole_column;
  bool monotonic;
  bool is_boolean;
  int16 type_length;
  bool by_value;

  MemoryContext results_context;
  AvqValues* results;

  /* By code, for the current block. NULL if that does not pay. */
  MemoryContext memo_context;
  uint64 memo_block;
  uint8* seen;
  Datum* remembered;

  uint64 codes_batch;
  const uint32* codes;
};

Evaluator* evaluator_create(Expr* expr, Batch* batch, PlanState* parent) {
  Evaluator* evaluator = palloc0(sizeof(Evaluator));
  Oid type = exprType((Node*)expr);

  evaluator->batch = batch;
  evaluator->state = ExecInitExpr(expr, parent);
  evaluator->columns = batch_inputs_of(batch, (Node*)expr);
  evaluator->plain_column = expression_as_column(expr);
  evaluator->sole_column = expression_sole_column(expr);
  evaluator->monotonic = expression_is_monotonic(expr);
  evaluator->is_boolean = type == BOOLOID;
  get_typlenbyval(type, &evaluator->type_length, &evaluator->by_value);
  evaluator->results_context =
      AllocSetContextCreate(CurrentMemoryContext, "avq results", ALLOCSET_SMALL_SIZES);
  evaluator->memo_context =
      AllocSetContextCreate(CurrentMemoryContext, "avq results by code", ALLOCSET_SMALL_SIZES);
  return evaluator;
}

void evaluator_release(Evaluator* evaluator) {
  MemoryContextReset(evaluator->results_context);
  MemoryContextReset(evaluator->memo_context);
  evaluator->memo_block = 0;
  if (evaluator->results != NULL) pfree(evaluator->results);
  evaluator->results = NULL;
}

static Datum evaluate_slot(Evaluator* evaluator, bool* is_null) {
  ExprContext* context = evaluator->batch->context;

  ResetExprContext(context);
  return ExecEvalExprSwitchContext(evaluator->state, context, is_null);
}

static Datum evaluate_row(Evaluator* evaluator, uint32 row, bool* is_null) {
  CHECK_FOR_INTERRUPTS();
  batch_load_row(evaluator->batch, row, &evaluator->columns);
  return evaluate_slot(evaluator, is_null);
}

/* `is_null` is the value's on entry, and the result's on return. */
static Datum evaluate_on(Evaluator* evaluator, Datum value, bool* is_null) {
  TupleTableSlot* slot = evaluator->batch->slot;

  Assert(evaluator->sole_column != NO_COLUMN);
  batch_load_row(evaluator->batch, 0, &(ColumnList){0});
  slot->tts_values[evaluator->sole_column] = value;
  slot->tts_isnull[evaluator->sole_column] = *is_null;
  return evaluate_slot(evaluator, is_null);
}

bool evaluator_is_true_of(Evaluator* evaluator, Datum value, bool is_null) {
  Assert(evaluator->is_boolean);

  Datum result = evaluate_on(evaluator, value, &is_null);
  return !is_null && DatumGetBool(result);
}

int evaluator_source(const Evaluator* evaluator) {
  return evaluator->sole_column != NO_COLUMN ? (int)evaluator->columns.sources[0] : NO_COLUMN;
}

Datum evaluator_value_of_code(Evaluator* evaluator, uint64 code, bool* is_null) {
  int source = evaluator_source(evaluator);
  uint64 value;

  CHECK_FOR_INTERRUPTS();
  core_check(avq_reader_code_value(evaluator->batch->reader, source, code, &value));
  *is_null = source >= AVQ_FIRST_VIEW
                 ? value == 0
                 : code < batch_code_space(evaluator->batch, source).first_value;
  return evaluate_on(evaluator, value, is_null);
}

List* evaluator_add_sources(const Evaluator* evaluator, List* sources) {
  for (uint32 i = 0; i < evaluator->columns.count; i++)
    sources = list_append_unique_int(sources, (int)evaluator->columns.sources[i]);
  return sources;
}

static void start_memo(Evaluator* evaluator) {
  Batch* batch = evaluator->batch;
  AvqCodeSpace space = batch_code_space(batch, evaluator_source(evaluator));
  Size bytes_per_code = evaluator->is_boolean ? 1 : 1 + sizeof(Datum);

  MemoryContextReset(evaluator->memo_context);
  evaluator->memo_block = batch->block_number;
  evaluator->seen = NULL;
  if (!space.code_fixes_bytes ||
      space.end > (uint64)MAX_CODES_PER_ROW * batch->block->head->row_count ||
      space.end * bytes_per_code > work_mem * (Size)1024 / 4)
    return;

  evaluator->seen = MemoryContextAllocZero(evaluator->memo_context, space.end);
  if (!evaluator->is_boolean)
    evaluator->remembered = MemoryContextAlloc(evaluator->memo_context, space.end * sizeof(Datum));
}

/* Also makes the batch's codes available. */
static bool has_memo(Evaluator* evaluator) {
  Batch* batch = evaluator->batch;

  if (!batch->coded || evaluator->sole_column == NO_COLUMN) return false;
  if (evaluator->memo_block != batch->block_number) start_memo(evaluator);
  if (evaluator->seen == NULL) return false;
  if (evaluator->codes_batch != batch->number) {
    core_check(avq_reader_codes(batch->reader, evaluator_source(evaluator), &evaluator->codes));
    evaluator->codes_batch = batch->number;
  }
  return true;
}

/* In a form that can be compared by bytes, and that outlives the row. */
static Datum copy_value(Evaluator* evaluator, Datum value, MemoryContext context) {
  if (evaluator->by_value) return value;

  MemoryContext caller = MemoryContextSwitchTo(context);
  if (evaluator->type_length == -1 && VARATT_IS_EXTERNAL_INDIRECT(DatumGetPointer(value)))
    value = PointerGetDatum(detoast_external_attr((struct varlena*)DatumGetPointer(value)));
  else
    value = datumCopy(value, false, evaluator->type_length);
  MemoryContextSwitchTo(caller);
  return value;
}

static uint8 remember(Evaluator* evaluator, uint32 row) {
  uint32 code = evaluator->codes[row];
  bool is_null;
  /* Loading a row of a view would assemble the documents of the whole batch. */
  Datum value = evaluator_source(evaluator) >= AVQ_FIRST_VIEW
                    ? evaluator_value_of_code(evaluator, code, &is_null)
                    : evaluate_row(evaluator, row, &is_null);

  if (is_null) return evaluator->seen[code] = SEEN_NULL;
  if (evaluator->is_boolean)
    return evaluator->seen[code] = DatumGetBool(value) ? SEEN_OTHER : SEEN_ZERO;
  evaluator->remembered[code] = copy_value(evaluator, value, evaluator->memo_context);
  return evaluator->seen[code] = SEEN_OTHER;
}

static inline uint8 recall(Evaluator* evaluator, uint32 row) {
  uint8 seen = evaluator->seen[evaluator->codes[row]];

  return likely(seen != UNSEEN) ? seen : remember(evaluator, row);
}

bool evaluator_is_true(Evaluator* evaluator, uint32 row) {
  bool is_null;

  if (has_memo(evaluator)) return recall(evaluator, row) == SEEN_OTHER;

  Datum result = evaluate_row(evaluator, row, &is_null);
  return !is_null && DatumGetBool(result);
}

void evaluator_filter(Evaluator* evaluator, AvqRowMask* rows) {
  bool memoized = has_memo(evaluator);

  for (int i = 0; i < AVQ_MASK_WORDS; i++) {
    uint64 kept = 0;

    for (uint64 word = rows->words[i]; word != 0; word &= word - 1) {
      int bit = pg_rightmost_one_pos64(word);
      uint32 row = 64 * i + bit;
      bool passes =
          memoized ? recall(evaluator, row) == SEEN_OTHER : evaluator_is_true(evaluator, row);

      kept |= (uint64)passes << bit;
    }
    rows->words[i] = kept;
  }
}

static void store_result(Evaluator* evaluator, uint32 row) {
  AvqValues* results = evaluator->results;
  Datum value = evaluate_row(evaluator, row, &results->nulls[row]);

  if (!results->nulls[row])
    results->datums[row] = copy_value(evaluator, value, evaluator->results_context);
}

static void store_recalled(Evaluator* evaluator, const uint16* rows, uint32 count) {
  AvqValues* results = evaluator->results;

  for (uint32 i = 0; i < count; i++) {
    uint32 row = rows[i];
    uint8 seen = recall(evaluator, row);

    results->nulls[row] = seen == SEEN_NULL;
    if (seen == SEEN_NULL) continue;
    results->datums[row] = evaluator->is_boolean ? BoolGetDatum(seen == SEEN_OTHER)
                                                 : evaluator->remembered[evaluator->codes[row]];
  }
}

/* Where the lowest and the highest input agree, so does all between. Shuffles the rows. */
static void store_by_bisection(Evaluator* evaluator, const int64* inputs, uint16* rows,
                               uint32 count) {
  AvqValues* results = evaluator->results;

  Assert(count > 0 && evaluator->by_value);

  uint32 lowest = rows[0];
  uint32 highest = rows[0];

  for (uint32 i = 1; i < count; i++) {
    if (inputs[rows[i]] < inputs[lowest]) lowest = rows[i];
    if (inputs[rows[i]] > inputs[highest]) highest = rows[i];
  }
  store_result(evaluator, lowest);
  if (highest != lowest) store_result(evaluator, highest);

  if (results->nulls[lowest] || results->datums[lowest] == results->datums[highest]) {
    for (uint32 i = 0; i < count; i++) {
      results->datums[rows[i]] = results->datums[lowest];
      results->nulls[rows[i]] = results->nulls[lowest];
    }
    return;
  }

  int64 middle = inputs[lowest] + (int64)(((uint64)inputs[highest] - (uint64)inputs[lowest]) / 2);
  uint32 low_count = 0;
  for (uint32 i = 0; i < count; i++) {
    uint16 row = rows[i];

    rows[i] = rows[low_count];
    rows[low_count] = row;
    low_count += inputs[row] <= middle;
  }
  store_by_bisection(evaluator, inputs, rows, low_count);
  store_by_bisection(evaluator, inputs, rows + low_count, count - low_count);
}

/* Such expressions are strict, and their inputs and results are dates or timestamps. */
static void store_monotonic(Evaluator* evaluator, uint16* rows, uint32 count) {
  const AvqValues* inputs = batch_column(evaluator->batch, evaluator->sole_column);
  uint32 present = 0;

  for (uint32 i = 0; i < count; i++) {
    evaluator->results->nulls[rows[i]] = true;
    if (!inputs->nulls[rows[i]]) rows[present++] = rows[i];
  }
  if (present > 0) store_by_bisection(evaluator, (const int64*)inputs->datums, rows, present);
}

static AvqValues* results_of(Evaluator* evaluator) {
  if (evaluator->results == NULL)
    evaluator->results =
        MemoryContextAllocZero(evaluator->batch->slot->tts_mcxt, sizeof(AvqValues));
  return evaluator->results;
}

/* A few rows need only their part of a dictionary, whose values no later read overwrites. */
static const AvqValues* column_values(Evaluator* evaluator, const AvqRowMask* mask) {
  Batch* batch = evaluator->batch;
  int column = evaluator->plain_column;

  if (avq_mask_count(mask) > FEW_ROWS ||
      batch_code_space(batch, column).kind != AVQ_CODES_DICTIONARY)
    return batch_column(batch, column);
  core_check(avq_reader_values(batch->reader, column, mask, results_of(evaluator)));
  return evaluator->results;
}

const AvqValues* evaluator_values(Evaluator* evaluator, const AvqRowMask* mask) {
  Batch* batch = evaluator->batch;
  uint16 rows[AVQ_VECTOR_ROWS];

  if (batch->coded && evaluator->plain_column != NO_COLUMN) return column_values(evaluator, mask);

  uint32 count = avq_mask_rows(mask, rows);
  results_of(evaluator);
  MemoryContextReset(evaluator->results_context);

  if (batch->coded && evaluator->monotonic) {
    store_monotonic(evaluator, rows, count);
  } else if (has_memo(evaluator)) {
    store_recalled(evaluator, rows, count);
    /* Large results would outgrow work_mem before the block ends. */
    if (MemoryContextMemAllocated(evaluator->memo_context, false) > work_mem * (Size)1024 / 2)
      evaluator->seen = NULL;
  } else {
    for (uint32 i = 0; i < count; i++) store_result(evaluator, rows[i]);
  }
  return evaluator->results;
}

const AvqValues* evaluator_wanted_values(Evaluator* evaluator, const AvqRowMask* mask,
                                         const AvqRowMask* wanted) {
  if (evaluator->plain_column != NO_COLUMN) return evaluator_values(evaluator, mask);
  memset(results_of(evaluator)->nulls, true, sizeof(evaluator->results->nulls));
  return evaluator_values(evaluator, wanted);
}

Datum evaluate_fixed(ExprState* state, Batch* batch, MemoryContext context, bool* is_null) {
  MemoryContext caller = MemoryContextSwitchTo(context);
  Datum value = ExecEvalExpr(state, batch->context, is_null);
  int16 length;
  bool by_value;

  get_typlenbyval(exprType((Node*)state->expr), &length, &by_value);
  if (!*is_null) {
    value = length == -1 ? PointerGetDatum(PG_DETOAST_DATUM_COPY(value))
                         : datumCopy(value, by_value, length);
  }
  MemoryContextSwitchTo(caller);
  return value;
}
