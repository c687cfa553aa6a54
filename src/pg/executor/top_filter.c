#include "postgres.h"

#include "executor/executor.h"
#include "lib/binaryheap.h"
#include "miscadmin.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/executor/code_search.h"
#include "pg/executor/owned.h"
#include "pg/executor/top_filter.h"

struct TopFilter {
  Batch* batch;
  Condition* condition; /* passes the values that are no worse than its operand */
  Comparison comparison;
  Evaluator* column;
  bool descending;
  bool nulls_first;
  bool any_order;
  int16 type_length;
  bool by_value;
  ExprState* limit;
  ExprState* offset;

  MemoryContext context;
  bool started;
  binaryheap* best; /* of NullableDatum pointers, the worst first; NULL if they would not fit */

  AvqCodeSet* codes; /* lasts as long as `best` */
  bool has_codes;
  uint64 searched_block;
  bool bound_has_moved;
  uint64 rows_since_search;
};

TopFilter* top_filter_create(List* expressions, Batch* batch, PlanState* parent) {
  TopFilter* top = palloc0(sizeof(TopFilter));
  OpExpr* order = list_nth_node(OpExpr, expressions, TOP_ORDER);

  top->batch = batch;
  top->condition = condition_analyze(&order->xpr);
  Assert(top->condition->kind == CONDITION_COMPARISON);
  top->descending = top->condition->signs == AVQ_POSITIVE;
  top->condition->signs |= AVQ_ZERO;
  top->comparison = (Comparison){.condition = top->condition, .operand_count = 1};
  fmgr_info(top->condition->compare, &top->comparison.compare);
  top->column = evaluator_create(linitial(order->args), batch, parent);
  top->nulls_first = DatumGetBool(list_nth_node(Const, expressions, TOP_NULLS_FIRST)->constvalue);
  top->any_order = DatumGetBool(list_nth_node(Const, expressions, TOP_ANY_ORDER)->constvalue);
  get_typlenbyval(top->condition->column_type, &top->type_length, &top->by_value);
  top->limit = ExecInitExpr(list_nth(expressions, TOP_LIMIT), parent);
  top->offset = ExecInitExpr(list_nth(expressions, TOP_OFFSET), parent);
  top->context = AllocSetContextCreate(CurrentMemoryContext, "avq top", ALLOCSET_SMALL_SIZES);
  return top;
}

static void give_up(TopFilter* top) {
  MemoryContextReset(top->context);
  top->best = NULL;
}

void top_filter_reset(TopFilter* top) {
  give_up(top);
  evaluator_release(top->column);
  top->started = false;
  top->searched_block = 0;
}

/* Positive if the left one comes later. */
static int compare_values(Datum left_pointer, Datum right_pointer, void* context) {
  const NullableDatum* left = (const NullableDatum*)DatumGetPointer(left_pointer);
  const NullableDatum* right = (const NullableDatum*)DatumGetPointer(right_pointer);
  TopFilter* top = context;

  if (left->isnull || right->isnull)
    return (left->isnull - right->isnull) * (top->nulls_first ? -1 : 1);

  int32 order = DatumGetInt32(FunctionCall2Coll(&top->comparison.compare, top->condition->collation,
                                                left->value, right->value));
  return top->descending ? (order < 0) - (order > 0) : order;
}

static void start(TopFilter* top) {
  Size most =
      Min(work_mem * (Size)1024 / 2, MaxAllocSize) / (sizeof(Datum) + 2 * sizeof(NullableDatum));
  bool no_limit;
  bool no_offset;
  int64 limit = DatumGetInt64(evaluate_fixed(top->limit, top->batch, top->context, &no_limit));
  int64 offset = DatumGetInt64(evaluate_fixed(top->offset, top->batch, top->context, &no_offset));

  top->started = true;
  if (no_offset) offset = 0;
  if (no_limit || limit <= 0 || offset < 0 || (uint64)limit + offset > most) return;

  MemoryContext caller = MemoryContextSwitchTo(top->context);
  top->best = binaryheap_allocate((int)(limit + offset), compare_values, top);
  core_check(avq_code_set_create(&top->codes));
  OWN(top->codes, avq_code_set_destroy);
  MemoryContextSwitchTo(caller);
}

/* NULL until there are enough rows. */
static NullableDatum* bound_of(const TopFilter* top) {
  if (top->best == NULL || top->best->bh_size < top->best->bh_space) return NULL;
  return (NullableDatum*)DatumGetPointer(binaryheap_first(top->best));
}

static bool search_codes(TopFilter* top, NullableDatum* bound) {
  AvqCodeSpace space = batch_code_space(top->batch, top->condition->column);

  avq_code_set_clear(top->codes);
  if (top->nulls_first) core_check(avq_code_set_add(top->codes, 0, space.first_value));
  if (bound->isnull) return top->nulls_first;
  top->comparison.operands = &bound->value;
  return code_search(top->codes, top->batch, top->condition->column, &top->comparison, NULL);
}

/* An earlier bound's set only lets more rows through, so it stays until they outweigh a search. */
static bool has_codes(TopFilter* top) {
  NullableDatum* bound = bound_of(top);

  if (bound == NULL) return false;
  if (top->searched_block != top->batch->block_number ||
      (top->bound_has_moved &&
       top->rows_since_search >= code_search_effort(top->batch, &top->comparison))) {
    top->has_codes = search_codes(top, bound);
    top->searched_block = top->batch->block_number;
    top->bound_has_moved = false;
    top->rows_since_search = 0;
  }
  return top->has_codes;
}

bool top_filter_reverses_block(const TopFilter* top, ScanDirection direction) {
  int trend;

  if (!top->any_order) return false;
  core_check(avq_block_column_trend(top->batch->block->coded, top->condition->column, &trend));
  return trend * (int)direction == (top->descending ? 1 : -1);
}

bool top_filter_may_match(TopFilter* top) {
  bool may_match = true;

  if (has_codes(top))
    core_check(
        avq_code_set_may_match(top->codes, top->batch->reader, top->condition->column, &may_match));
  return may_match;
}

void top_filter_codes(TopFilter* top) {
  Batch* batch = top->batch;

  if (has_codes(top))
    core_check(
        avq_code_set_filter(top->codes, batch->reader, top->condition->column, &batch->selected));
}

static void keep(TopFilter* top, NullableDatum value, NullableDatum* worst) {
  MemoryContext caller = MemoryContextSwitchTo(top->context);
  NullableDatum* kept = worst != NULL ? worst : palloc(sizeof(NullableDatum));

  if (worst != NULL && !worst->isnull && !top->by_value) pfree(DatumGetPointer(worst->value));
  if (!value.isnull) value.value = datumCopy(value.value, top->by_value, top->type_length);
  *kept = value;
  MemoryContextSwitchTo(caller);
  (worst != NULL ? binaryheap_replace_first : binaryheap_add)(top->best, PointerGetDatum(kept));
  top->bound_has_moved = true;
}

static NullableDatum value_at(const AvqValues* values, uint32 row) {
  return (NullableDatum){values->datums[row], values->nulls[row]};
}

void top_filter_values(TopFilter* top) {
  AvqRowMask* selected = &top->batch->selected;
  uint16 rows[AVQ_VECTOR_ROWS];

  Assert(!avq_mask_is_empty(selected));
  if (!top->started) start(top);
  if (top->best == NULL) return;

  const AvqValues* values = evaluator_values(top->column, selected);
  uint32 count = avq_mask_rows(selected, rows);
  NullableDatum first = value_at(values, rows[0]);
  NullableDatum last = value_at(values, rows[count - 1]);
  /* If the rows are sorted, starting from the better end spares keeping each in turn. */
  bool from_last = compare_values(PointerGetDatum(&last), PointerGetDatum(&first), top) < 0;

  for (uint32 i = 0; i < count; i++) {
    uint32 row = rows[from_last ? count - 1 - i : i];
    NullableDatum value = value_at(values, row);
    NullableDatum* worst = bound_of(top);
    int order =
        worst == NULL ? -1 : compare_values(PointerGetDatum(&value), PointerGetDatum(worst), top);

    if (order < 0) keep(top, value, worst);
    if (order > 0) avq_mask_remove(selected, row);
  }
  top->rows_since_search += count;
  if (MemoryContextMemAllocated(top->context, false) > work_mem * (Size)1024) give_up(top);
}

const char* top_filter_direction(const TopFilter* top) {
  if (top->descending) return top->nulls_first ? " DESC" : " DESC NULLS LAST";
  return top->nulls_first ? " NULLS FIRST" : "";
}
