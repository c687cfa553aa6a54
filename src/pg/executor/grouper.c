#include "postgres.h"

#include "executor/executor.h"
#include "miscadmin.h"

#include "pg/executor/grouper.h"
#include "pg/executor/owned.h"
#include "pg/query/expression.h"

/* A larger table of groups by code would miss the processor's cache as often as hashing does. */
#define MAX_CODE_TABLE_BYTES ((Size)1024 * 1024)

void grouper_init(Grouper* grouper, List* keys, Batch* batch, PlanState* parent) {
  ListCell* cell;

  *grouper = (Grouper){.batch = batch, .keys_follow_codes = true};
  foreach (cell, keys) {
    int column = expression_sole_column(lfirst(cell));

    grouper->keys[grouper->key_count] = evaluator_create(lfirst(cell), batch, parent);
    grouper->key_columns[grouper->key_count++] = column;
    grouper->keys_follow_codes &= column != NO_COLUMN;
  }
  core_check(avq_groups_create(
      core_column_layouts(ExecTypeFromExprList(keys), grouper->key_count), grouper->key_count,
      Min(work_mem * (Size)1024 / 4, MAX_CODE_TABLE_BYTES), &grouper->groups));
  OWN(grouper->groups, avq_groups_destroy);
}

void grouper_resolve(Grouper* grouper) {
  Batch* batch = grouper->batch;
  const uint32* columns = batch->coded && grouper->keys_follow_codes ? grouper->key_columns : NULL;
  const AvqValues* keys[AVQ_MAX_KEYS] = {NULL};
  AvqRowMask unknown;

  core_check(avq_groups_match(grouper->groups, batch->reader, columns, &batch->selected, &unknown));
  for (int i = 0; i < grouper->key_count && !avq_mask_is_empty(&unknown); i++)
    keys[i] = evaluator_values(grouper->keys[i], &unknown);
  core_check(avq_groups_resolve(grouper->groups, keys));
}

void grouper_reset(Grouper* grouper) {
  avq_groups_clear(grouper->groups);
  for (int i = 0; i < grouper->key_count; i++) evaluator_release(grouper->keys[i]);
}
