#include "postgres.h"

#include "miscadmin.h"

#include "pg/executor/filter.h"
#include "pg/executor/join_step.h"

static List* filters_for(List* conditions, Batch* batch, PlanState* parent) {
  List* filters = NIL;
  ListCell* cell;

  foreach (cell, conditions) filters = lappend(filters, filter_create(lfirst(cell), batch, parent));
  return filters;
}

JoinStep* join_step_create(JoinType type, List* expressions, DimensionSpec spec, Batch* batch,
                           PlanState* parent) {
  JoinStep* step = palloc0(sizeof(JoinStep));

  Assert(type == JOIN_INNER || type == JOIN_LEFT || type == JOIN_SEMI || type == JOIN_ANTI);
  spec.equalities = list_nth(expressions, STEP_EQUALITIES);
  spec.matches = step->matches;
  step->batch = batch;
  step->type = type;
  step->memory = spec.memory;
  step->dimension = dimension_create(&spec, batch, parent);
  step->join_filters = filters_for(list_nth(expressions, STEP_JOIN_FILTERS), batch, parent);
  step->filters = filters_for(list_nth(expressions, STEP_FILTERS), batch, parent);
  grouper_init(&step->keys, dimension_probe_keys(step->dimension), batch, parent);
  step->keys.stops_at_null = true; /* as the server does, since such a row matches nothing */
  step->group_capacity = AVQ_VECTOR_ROWS;
  step->match_of_group = palloc0(step->group_capacity * sizeof(uint32));
  return step;
}

void join_step_reset(JoinStep* step) {
  ListCell* cell;

  grouper_reset(&step->keys);
  step->probed_groups = 0;
  foreach (cell, step->join_filters) filter_reset(lfirst(cell));
  foreach (cell, step->filters) filter_reset(lfirst(cell));
}

static void probe_new_groups(JoinStep* step) {
  uint32 count = grouper_count(&step->keys);
  Datum keys[AVQ_MAX_KEYS];
  bool nulls[AVQ_MAX_KEYS];

  if (count >= step->group_capacity) {
    step->group_capacity = 2 * count;
    step->match_of_group =
        repalloc_huge(step->match_of_group, step->group_capacity * sizeof(uint32));
  }
  for (; step->probed_groups < count; step->probe_count++) {
    avq_groups_key(step->keys.groups, ++step->probed_groups, keys, nulls);
    step->match_of_group[step->probed_groups] = dimension_probe(step->dimension, keys, nulls);
  }
}

void join_step_start(JoinStep* step) {
  AvqRowMask other_parts;

  /* One more batch can double the arrays. */
  if (grouper_memory(&step->keys) > step->memory / 2) {
    grouper_clear(&step->keys);
    step->probed_groups = 0;
  }
  grouper_resolve(&step->keys);
  probe_new_groups(step);

  step->pending = step->unmatched = step->batch->selected;
  avq_look_up(step->match_of_group, avq_groups_of_rows(step->keys.groups), step->matches,
              &step->pending);
  avq_clear_marks(IN_OTHER_PART, step->matches, &other_parts);
  avq_mask_subtract(&step->pending, &other_parts);
  avq_mask_subtract(&step->unmatched, &other_parts);
  step->tried_matches = false;
}

static AvqRowMask select_passing(JoinStep* step, AvqRowMask rows, List* filters) {
  ListCell* cell;

  batch_select_joined(step->batch, &rows);
  foreach (cell, filters) filter_rows(lfirst(cell), &rows);
  return rows;
}

/* Returns the pending rows whose next candidate is a match. */
static AvqRowMask try_next_matches(JoinStep* step) {
  const uint32* duplicates = dimension_duplicates(step->dimension);

  CHECK_FOR_INTERRUPTS();
  if (step->tried_matches && duplicates != NULL)
    avq_look_up(duplicates, step->matches, step->matches, &step->pending);
  else if (step->tried_matches)
    step->pending = (AvqRowMask){0};
  step->tried_matches = true;

  AvqRowMask matched = select_passing(step, step->pending, step->join_filters);
  avq_mask_subtract(&step->unmatched, &matched);
  return matched;
}

static AvqRowMask take_unmatched(JoinStep* step) {
  AvqRowMask rows = step->unmatched;

  step->unmatched = (AvqRowMask){0};
  return rows;
}

static AvqRowMask next_round(JoinStep* step) {
  if (avq_mask_is_empty(&step->pending)) {
    memset(step->matches, NO_MATCH, sizeof(step->matches));
    return take_unmatched(step);
  }

  AvqRowMask rows = try_next_matches(step);
  if (step->type == JOIN_SEMI || step->type == JOIN_ANTI) avq_mask_subtract(&step->pending, &rows);
  if (step->type == JOIN_ANTI) return (AvqRowMask){0};
  /* If every candidate is a match, the rows without one are known already. */
  if (step->type == JOIN_LEFT && step->join_filters == NIL)
    avq_mask_unite(&rows, take_unmatched(step));
  return rows;
}

bool join_step_next(JoinStep* step) {
  bool keeps_unmatched = join_step_keeps_unmatched(step);

  while (!avq_mask_is_empty(&step->pending) ||
         (keeps_unmatched && !avq_mask_is_empty(&step->unmatched))) {
    AvqRowMask rows = next_round(step);

    step->batch->selected = select_passing(step, rows, step->filters);
    if (!avq_mask_is_empty(&step->batch->selected)) return true;
  }
  return false;
}
