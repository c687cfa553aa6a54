#include "postgres.h"

#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "pg/executor/grouper.h"
#include "pg/executor/owned.h"
#include "pg/query/expression.h"

/* A larger table of groups by code would miss the processor's cache as often as hashing does. */
#define MAX_CODE_TABLE_BYTES ((Size)1024 * 1024)

void grouper_init(Grouper* grouper, List* keys, Batch* batch, PlanState* parent) {
  ListCell* cell;

  Assert(list_length(keys) <= AVQ_MAX_KEYS);
  *grouper = (Grouper){.batch = batch, .keys_follow_codes = true};
  foreach (cell, keys) {
    Evaluator* key = evaluator_create(lfirst(cell), batch, parent);
    int column = evaluator_source(key);

    grouper->keys[grouper->key_count] = key;
    grouper->key_columns[grouper->key_count++] = column;
    grouper->keys_follow_codes &= column != NO_COLUMN;
  }
  grouper->key_types = core_column_layouts(ExecTypeFromExprList(keys), grouper->key_count);
  grouper->groups_context =
      AllocSetContextCreate(CurrentMemoryContext, "avq groups", ALLOCSET_SMALL_SIZES);
}

static void create_groups(Grouper* grouper) {
  MemoryContext caller = MemoryContextSwitchTo(grouper->groups_context);

  core_check(avq_groups_create(grouper->key_types, grouper->key_count,
                               Min(work_mem * (Size)1024 / 4, MAX_CODE_TABLE_BYTES),
                               &grouper->groups));
  OWN(grouper->groups, avq_groups_destroy);
  MemoryContextSwitchTo(caller);
}

static void compute_until_null(Grouper* grouper, const AvqRowMask* mask, const AvqValues** keys) {
  AvqRowMask wanted = *mask;
  uint16 rows[AVQ_VECTOR_ROWS];

  for (int key = 0; key < grouper->key_count; key++) {
    uint32 count = avq_mask_rows(&wanted, rows);

    keys[key] = evaluator_wanted_values(grouper->keys[key], mask, &wanted);
    for (uint32 i = 0; i < count; i++)
      if (keys[key]->nulls[rows[i]]) avq_mask_remove(&wanted, rows[i]);
  }
}

static void compute_keys(Grouper* grouper, const AvqRowMask* mask, const AvqValues** keys) {
  if (grouper->stops_at_null && grouper->key_count > 1) {
    compute_until_null(grouper, mask, keys);
    return;
  }
  for (int i = 0; i < grouper->key_count; i++) keys[i] = evaluator_values(grouper->keys[i], mask);
}

void grouper_resolve(Grouper* grouper) {
  Batch* batch = grouper->batch;
  const uint32* columns = batch->coded && grouper->keys_follow_codes ? grouper->key_columns : NULL;
  const AvqValues* keys[AVQ_MAX_KEYS] = {NULL};
  AvqRowMask unknown;

  if (grouper->groups == NULL) create_groups(grouper);
  core_check(avq_groups_match(grouper->groups, batch->reader, columns, &batch->selected, &unknown));
  if (!avq_mask_is_empty(&unknown)) compute_keys(grouper, &unknown, keys);
  core_check(avq_groups_resolve(grouper->groups, keys));
}

uint32 grouper_count(const Grouper* grouper) {
  return grouper->groups != NULL ? avq_groups_count(grouper->groups) : 0;
}

Size grouper_memory(const Grouper* grouper) {
  return grouper->groups != NULL ? avq_groups_memory(grouper->groups) : 0;
}

void grouper_clear(Grouper* grouper) {
  if (grouper->groups != NULL) avq_groups_clear(grouper->groups);
}

void grouper_reset(Grouper* grouper) {
  MemoryContextReset(grouper->groups_context);
  grouper->groups = NULL;
  for (int i = 0; i < grouper->key_count; i++) evaluator_release(grouper->keys[i]);
}
