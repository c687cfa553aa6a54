#include "postgres.h"

#include "access/htup_details.h"
#include "commands/progress.h"
#include "pgstat.h"
#include "utils/memutils.h"

#include "pg/compat/dead_items.h"

/* `size` is in kilobytes or in items, as the server wants it. */
static ParallelVacuumState* start_workers(const DeadItemsRequest* request, int size) {
  if (request->workers < 0) return NULL;
  return parallel_vacuum_init(request->table, request->indexes, request->index_count,
                              request->workers, size, request->message_level, request->strategy);
}

#if PG_VERSION_NUM >= 170000

void dead_items_create(DeadItems* items, const DeadItemsRequest* request) {
  items->parallel = start_workers(request, request->kilobytes);
  if (items->parallel != NULL) {
    items->store = parallel_vacuum_get_dead_items(items->parallel, &items->info);
  } else {
    items->info = palloc(sizeof(VacDeadItemsInfo));
    *items->info = (VacDeadItemsInfo){.max_bytes = request->kilobytes * (Size)1024};
    items->store = TidStoreCreateLocal(items->info->max_bytes, true);
  }
  pgstat_progress_update_param(PROGRESS_VACUUM_MAX_DEAD_TUPLE_BYTES, (int64)items->info->max_bytes);
}

void dead_items_destroy(DeadItems* items, IndexBulkDeleteResult** results) {
  if (items->parallel != NULL)
    parallel_vacuum_end(items->parallel, results);
  else
    TidStoreDestroy(items->store);
}

bool dead_items_are_none(const DeadItems* items) { return items->info->num_items == 0; }

bool dead_items_have_room(const DeadItems* items, int count) {
  return TidStoreMemoryUsage(items->store) <= items->info->max_bytes;
}

void dead_items_add(DeadItems* items, BlockNumber page, OffsetNumber* offsets, int count) {
  TidStoreSetBlockOffsets(items->store, page, offsets, count);
  items->info->num_items += count;
  pgstat_progress_update_param(PROGRESS_VACUUM_NUM_DEAD_ITEM_IDS, items->info->num_items);
  pgstat_progress_update_param(PROGRESS_VACUUM_DEAD_TUPLE_BYTES,
                               (int64)TidStoreMemoryUsage(items->store));
}

void dead_items_clear(DeadItems* items) {
  if (items->parallel != NULL) {
    parallel_vacuum_reset_dead_items(items->parallel);
    items->store = parallel_vacuum_get_dead_items(items->parallel, &items->info);
    return;
  }
  TidStoreDestroy(items->store);
  items->store = TidStoreCreateLocal(items->info->max_bytes, true);
  items->info->num_items = 0;
}

void dead_items_visit(DeadItems* items, DeadPageVisitor visit, void* context) {
  TidStoreIter* walk = TidStoreBeginIterate(items->store);
  TidStoreIterResult* page;

  while ((page = TidStoreIterateNext(walk)) != NULL) {
#if PG_VERSION_NUM >= 180000
    OffsetNumber offsets[MaxHeapTuplesPerPage];

    visit(page->blkno, offsets, TidStoreGetBlockOffsets(page, offsets, lengthof(offsets)), context);
#else
    visit(page->blkno, page->offsets, page->num_offsets, context);
#endif
  }
  TidStoreEndIterate(walk);
}

IndexBulkDeleteResult* dead_items_remove_from_index(DeadItems* items, IndexVacuumInfo* index,
                                                    IndexBulkDeleteResult* so_far) {
  return vac_bulkdel_one_index(index, so_far, items->store, items->info);
}

#else

void dead_items_create(DeadItems* items, const DeadItemsRequest* request) {
  Size affordable = MAXDEADITEMS(Min(request->kilobytes * (Size)1024, MaxAllocSize));
  Size possible = (Size)request->most_pages * MaxHeapTuplesPerPage;
  int capacity = (int)Max(Min(affordable, possible), MaxHeapTuplesPerPage);

  items->parallel = start_workers(request, capacity);
  if (items->parallel != NULL) {
    items->array = parallel_vacuum_get_dead_items(items->parallel);
  } else {
    items->array = palloc(vac_max_items_to_alloc_size(capacity));
    items->array->max_items = capacity;
    items->array->num_items = 0;
  }
  pgstat_progress_update_param(PROGRESS_VACUUM_MAX_DEAD_TUPLES, capacity);
}

void dead_items_destroy(DeadItems* items, IndexBulkDeleteResult** results) {
  if (items->parallel != NULL)
    parallel_vacuum_end(items->parallel, results);
  else
    pfree(items->array);
}

bool dead_items_are_none(const DeadItems* items) { return items->array->num_items == 0; }

bool dead_items_have_room(const DeadItems* items, int count) {
  return items->array->num_items + count <= items->array->max_items;
}

void dead_items_add(DeadItems* items, BlockNumber page, OffsetNumber* offsets, int count) {
  Assert(dead_items_have_room(items, count));
  for (int i = 0; i < count; i++) {
    ItemPointer tid = &items->array->items[items->array->num_items++];

    ItemPointerSet(tid, page, offsets[i]);
  }
  pgstat_progress_update_param(PROGRESS_VACUUM_NUM_DEAD_TUPLES, items->array->num_items);
}

void dead_items_clear(DeadItems* items) { items->array->num_items = 0; }

void dead_items_visit(DeadItems* items, DeadPageVisitor visit, void* context) {
  const ItemPointerData* next = items->array->items;
  const ItemPointerData* end = next + items->array->num_items;

  while (next < end) {
    BlockNumber page = ItemPointerGetBlockNumber(next);
    OffsetNumber offsets[MaxHeapTuplesPerPage];
    int count = 0;

    for (; next < end && ItemPointerGetBlockNumber(next) == page; next++)
      offsets[count++] = ItemPointerGetOffsetNumber(next);
    visit(page, offsets, count, context);
  }
}

IndexBulkDeleteResult* dead_items_remove_from_index(DeadItems* items, IndexVacuumInfo* index,
                                                    IndexBulkDeleteResult* so_far) {
  return vac_bulkdel_one_index(index, so_far, items->array);
}

#endif
