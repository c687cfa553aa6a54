#include "postgres.h"

#include "access/stratnum.h"
#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/index/scan_keys.h"

/* A bound's value is that of the scan direction in which it is where the scan starts. */
typedef enum KeyKind {
  UPPER_BOUND = BackwardScanDirection,
  POINTS = 0,
  LOWER_BOUND = ForwardScanDirection
} KeyKind;

typedef struct KeyCondition {
  int column;
  KeyKind kind;
  bool inclusive;
  FmgrInfo* compare;
  int count;
  NullableDatum* operands; /* in the index's order */
  NullableDatum only;
} KeyCondition;

typedef struct CrossType {
  Oid type;
  FmgrInfo compare;
} CrossType;

void scan_keys_init(ScanKeys* keys, const Tree* tree, int key_count) {
  /* An inequality may bring a second condition, which keeps out NULLs. */
  *keys = (ScanKeys){.tree = tree,
                     .conditions = palloc(2 * key_count * sizeof(KeyCondition)),
                     .cross_types = palloc0(key_count * sizeof(CrossType))};
}

static void look_up_comparison(const ScanKeys* keys, int column, Oid left, Oid right,
                               MemoryContext memory, FmgrInfo* compare) {
  Relation rel = keys->tree->rel;
  Oid function = get_opfamily_proc(rel->rd_opfamily[column], left, right, TREE_COMPARE_PROC);

  if (!OidIsValid(function)) {
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
            errmsg("column %d of index \"%s\" has no function to compare types %u and %u",
                   column + 1, RelationGetRelationName(rel), left, right));
  }
  fmgr_info_cxt(function, compare, memory);
}

static FmgrInfo* comparison_for(const ScanKeys* keys, const ScanKeyData* key, CrossType* cached) {
  int column = key->sk_attno - 1;
  Oid own_type = keys->tree->rel->rd_opcintype[column];

  if (!OidIsValid(key->sk_subtype) || key->sk_subtype == own_type)
    return keys->tree->compare[column];
  if (cached->type != key->sk_subtype) {
    look_up_comparison(keys, column, own_type, key->sk_subtype,
                       GetMemoryChunkContext(keys->conditions), &cached->compare);
    cached->type = key->sk_subtype;
  }
  return &cached->compare;
}

typedef struct ElementOrder {
  const Tree* tree;
  int column;
  FmgrInfo* compare;
} ElementOrder;

static int compare_elements(const void* left, const void* right, void* context) {
  const ElementOrder* order = context;

  return order_of_value(order->tree, order->column, *(const NullableDatum*)left,
                        *(const NullableDatum*)right, order->compare);
}

static void take_elements(ScanKeys* keys, const ScanKeyData* key, KeyCondition* condition) {
  if (keys->array_context == NULL) {
    keys->array_context = AllocSetContextCreate(GetMemoryChunkContext(keys->conditions),
                                                "avq scan arrays", ALLOCSET_SMALL_SIZES);
  }

  MemoryContext caller = MemoryContextSwitchTo(keys->array_context);
  ArrayType* array = DatumGetArrayTypeP(key->sk_argument);
  ArrayIterator elements = array_create_iterator(array, 0, NULL);
  ElementOrder order = {keys->tree, condition->column, condition->compare};
  NullableDatum element;
  FmgrInfo same_type;

  condition->count = 0;
  condition->operands = palloc_extended(
      ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array)) * sizeof(NullableDatum), MCXT_ALLOC_HUGE);
  while (array_iterate(elements, &element.value, &element.isnull))
    if (!element.isnull) condition->operands[condition->count++] = element;

  if (condition->compare != keys->tree->compare[condition->column]) {
    look_up_comparison(keys, condition->column, key->sk_subtype, key->sk_subtype,
                       keys->array_context, &same_type);
    order.compare = &same_type;
  }
  qsort_arg(condition->operands, condition->count, sizeof(NullableDatum), compare_elements, &order);
  MemoryContextSwitchTo(caller);

  keys->impossible |= condition->count == 0;
  if (condition->kind == POINTS || condition->count == 0) return;
  /* To pass the bound for any element is to pass it for the loosest. */
  if (condition->kind == UPPER_BOUND) condition->operands += condition->count - 1;
  condition->count = 1;
}

static KeyCondition* add_condition(ScanKeys* keys, int column, KeyKind kind) {
  KeyCondition* added = &keys->conditions[keys->count++];

  *added = (KeyCondition){.column = column,
                          .kind = kind,
                          .inclusive = kind == POINTS,
                          .compare = keys->tree->compare[column],
                          .count = 1,
                          .operands = &added->only,
                          .only.isnull = true};
  return added;
}

static void add_key(ScanKeys* keys, const ScanKeyData* key, CrossType* cross_type) {
  int column = key->sk_attno - 1;
  int16 options = keys->tree->rel->rd_indoption[column];
  KeyKind not_null = options & INDOPTION_NULLS_FIRST ? LOWER_BOUND : UPPER_BOUND;

  Assert(!(key->sk_flags & SK_ROW_HEADER));
  if (key->sk_flags & SK_ISNULL) {
    keys->impossible |= !(key->sk_flags & (SK_SEARCHNULL | SK_SEARCHNOTNULL));
    add_condition(keys, column, key->sk_flags & SK_SEARCHNULL ? POINTS : not_null);
    return;
  }

  int strategy = key->sk_strategy;
  bool is_lower = (strategy > BTEqualStrategyNumber) != ((options & INDOPTION_DESC) != 0);
  KeyCondition* condition = add_condition(keys, column,
                                          strategy == BTEqualStrategyNumber ? POINTS
                                          : is_lower                        ? LOWER_BOUND
                                                                            : UPPER_BOUND);

  condition->inclusive = strategy != BTLessStrategyNumber && strategy != BTGreaterStrategyNumber;
  condition->compare = comparison_for(keys, key, cross_type);
  condition->only = (NullableDatum){key->sk_argument, false};
  if (key->sk_flags & SK_SEARCHARRAY) take_elements(keys, key, condition);
  if (condition->kind != POINTS && condition->kind != not_null)
    add_condition(keys, column, not_null);
}

void scan_keys_set(ScanKeys* keys, const ScanKeyData* given, int key_count) {
  if (keys->array_context != NULL) MemoryContextReset(keys->array_context);
  keys->impossible = false;
  keys->count = 0;
  for (int column = 0; column < keys->tree->key_count; column++) {
    for (int i = 0; i < key_count; i++)
      if (given[i].sk_attno == column + 1) add_key(keys, &given[i], &keys->cross_types[i]);
  }
}

/* Equalities come first, as they narrow the most, and the bound at NULL comes last. */
static const KeyCondition* best_start(const ScanKeys* keys, int column, KeyKind bound) {
  const KeyCondition* best = NULL;

  for (const KeyCondition* next = keys->conditions; next < keys->conditions + keys->count; next++) {
    if (next->column != column) continue;
    if (next->kind == POINTS) return next;
    if (next->kind == bound && (best == NULL || best->operands[0].isnull)) best = next;
  }
  return best;
}

static void probe_append(Probe* probe, NullableDatum value, FmgrInfo* compare) {
  probe->values[probe->count] = value.value;
  probe->nulls[probe->count] = value.isnull;
  probe->compare[probe->count++] = compare;
}

/* With `inclusive`, the entries that start with the probe's values are still to come. */
static void finish_probe(const ScanKeys* keys, Probe* probe, bool inclusive,
                         ScanDirection direction) {
  const KeyCondition* start;

  while (inclusive && (start = best_start(keys, probe->count, (KeyKind)direction)) != NULL) {
    probe_append(probe, start->operands[ScanDirectionIsForward(direction) ? 0 : start->count - 1],
                 start->compare);
    inclusive = start->inclusive;
  }
  probe->tid = inclusive == ScanDirectionIsForward(direction) ? BEFORE_ALL_TIDS : AFTER_ALL_TIDS;
}

void scan_keys_start(const ScanKeys* keys, ScanDirection direction, Probe* start) {
  start->count = 0;
  finish_probe(keys, start, true, direction);
}

typedef struct Trial {
  const ScanKeys* keys;
  const AvqEntries* entries;
  uint32 index;
  ScanDirection direction;
  Probe* next;
} Trial;

/* Positive if the scan has gone past the operand. */
static int progress_past(const Trial* trial, const KeyCondition* condition, int operand) {
  int order = order_of_value(trial->keys->tree, condition->column,
                             entry_value(trial->entries, trial->index, condition->column),
                             condition->operands[operand], condition->compare);

  return ((order > 0) - (order < 0)) * (int)trial->direction;
}

enum { NO_POINT = -1 };

/* The first point that the scan has not gone past, or with `at_least` 0, has not reached. */
static int next_point(const Trial* trial, const KeyCondition* points, int at_least, bool* is_at) {
  int first = 0;
  int end = points->count;
  int found = NO_POINT;

  *is_at = false;
  while (first < end) {
    int middle = first + (end - first) / 2;
    int operand = ScanDirectionIsForward(trial->direction) ? middle : points->count - 1 - middle;
    int progress = progress_past(trial, points, operand);

    if (progress >= at_least) {
      first = middle + 1;
      continue;
    }
    *is_at = progress == 0;
    found = operand;
    end = middle;
  }
  return found;
}

static void start_probe(const Trial* trial, int columns) {
  probe_at_entry(trial->next, trial->keys->tree, trial->entries, trial->index);
  trial->next->count = columns;
}

static Verdict skip_to(const Trial* trial, const KeyCondition* condition, int operand) {
  start_probe(trial, condition->column);
  probe_append(trial->next, condition->operands[operand], condition->compare);
  finish_probe(trial->keys, trial->next, condition->inclusive, trial->direction);
  return SKIP_TO_PROBE;
}

/* No later entry passes that starts with the same values in so many columns. */
static Verdict skip_prefix(const Trial* trial, int columns) {
  for (; columns > 0; columns--) {
    const KeyCondition* points = best_start(trial->keys, columns - 1, POINTS);
    bool is_at;

    if (points == NULL) {
      start_probe(trial, columns);
      finish_probe(trial->keys, trial->next, false, trial->direction);
      return SKIP_TO_PROBE;
    }

    int point = next_point(trial, points, 0, &is_at);
    if (point != NO_POINT) return skip_to(trial, points, point);
  }
  return NONE_LEFT;
}

static Verdict judge_condition(const Trial* trial, const KeyCondition* condition) {
  if (condition->kind == POINTS) {
    bool is_at;
    int point = next_point(trial, condition, 1, &is_at);

    if (point == NO_POINT) return skip_prefix(trial, condition->column);
    return is_at ? ENTRY_PASSES : skip_to(trial, condition, point);
  }

  int progress = progress_past(trial, condition, 0);
  if (progress == 0 && condition->inclusive) return ENTRY_PASSES;
  if ((int)condition->kind == (int)trial->direction)
    return progress > 0 ? ENTRY_PASSES : skip_to(trial, condition, 0);
  return progress < 0 ? ENTRY_PASSES : skip_prefix(trial, condition->column);
}

Verdict scan_keys_judge(const ScanKeys* keys, const AvqEntries* entries, uint32 index,
                        ScanDirection direction, Probe* next) {
  Trial trial = {keys, entries, index, direction, next};
  Verdict verdict = ENTRY_PASSES;

  for (int i = 0; i < keys->count && verdict == ENTRY_PASSES; i++)
    verdict = judge_condition(&trial, &keys->conditions[i]);
  return verdict;
}
