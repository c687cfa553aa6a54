#include "postgres.h"

#include "port/pg_bitutils.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/executor/fold.h"

void fold_init(Fold* fold, Oid function, Oid type, Oid collation) {
  *fold = (Fold){
      .collation = collation,
      .context = AllocSetContextCreate(CurrentMemoryContext, "avq fold", ALLOCSET_SMALL_SIZES),
      .scratch =
          AllocSetContextCreate(CurrentMemoryContext, "avq fold step", ALLOCSET_SMALL_SIZES)};
  fmgr_info(function, &fold->function);
  get_typlenbyval(type, &fold->type_length, &fold->by_value);
}

void fold_clear(Fold* fold) {
  MemoryContextReset(fold->context);
  fold->capacity = 0;
}

Size fold_memory(const Fold* fold) { return MemoryContextMemAllocated(fold->context, false); }

static void make_room(Fold* fold, uint32 last_group) {
  if (last_group < fold->capacity) return;

  uint32 capacity = pg_nextpower2_32(last_group + 1);
  Size size = capacity * sizeof(NullableDatum);
  fold->by_group = fold->capacity == 0 ? MemoryContextAllocHuge(fold->context, size)
                                       : repalloc_huge(fold->by_group, size);
  for (; fold->capacity < capacity; fold->capacity++)
    fold->by_group[fold->capacity] = (NullableDatum){.isnull = true};
}

static void replace(Fold* fold, NullableDatum* kept, Datum value) {
  if (!fold->by_value) {
    MemoryContext caller = MemoryContextSwitchTo(fold->context);

    value = datumCopy(value, false, fold->type_length);
    if (!kept->isnull) pfree(DatumGetPointer(kept->value));
    MemoryContextSwitchTo(caller);
    MemoryContextReset(fold->scratch);
  }
  *kept = (NullableDatum){.value = value};
}

void fold_add(Fold* fold, const AvqGroups* groups, const AvqValues* values,
              const AvqRowMask* mask) {
  const uint32* group_of = avq_groups_of_rows(groups);
  uint16 rows[AVQ_VECTOR_ROWS];
  uint32 count = avq_mask_rows(mask, rows);
  MemoryContext caller = MemoryContextSwitchTo(fold->scratch);

  make_room(fold, avq_groups_count(groups));
  for (uint32 i = 0; i < count; i++) {
    NullableDatum* kept = &fold->by_group[group_of[rows[i]]];
    Datum value = values->datums[rows[i]];

    if (values->nulls[rows[i]]) continue;
    if (!kept->isnull)
      value = FunctionCall2Coll(&fold->function, fold->collation, kept->value, value);
    if (kept->isnull || value != kept->value)
      replace(fold, kept, value);
    else if (!fold->by_value)
      MemoryContextReset(fold->scratch);
  }
  MemoryContextSwitchTo(caller);
}

NullableDatum fold_result(const Fold* fold, uint32 group) {
  return group < fold->capacity ? fold->by_group[group] : (NullableDatum){.isnull = true};
}
