/*
 * The dead TIDs that VACUUM collects, in the form that the server's index vacuum takes: an array up
 * to version 16, and a radix tree from 17 on. They are in shared memory if there are workers.
 */
#ifndef AVQ_DEAD_ITEMS_H
#define AVQ_DEAD_ITEMS_H

#include "commands/vacuum.h"

typedef struct DeadItems {
  ParallelVacuumState* parallel; /* NULL without workers */
#if PG_VERSION_NUM >= 170000
  TidStore* store;
  VacDeadItemsInfo* info;
#else
  VacDeadItems* array;
#endif
} DeadItems;

typedef struct DeadItemsRequest {
  Relation table;
  Relation* indexes;
  int index_count;
  int workers; /* as VACUUM's option has it: -1 for none, and 0 to let the server choose */
  int kilobytes;
  BlockNumber most_pages; /* that can come between two rounds */
  int message_level;
  BufferAccessStrategy strategy;
} DeadItemsRequest;

void dead_items_create(DeadItems* items, const DeadItemsRequest* request);
/* With workers, also fetches the indexes' results. */
void dead_items_destroy(DeadItems* items, IndexBulkDeleteResult** results);

bool dead_items_are_none(const DeadItems* items);
/* If not, they should be dealt with and cleared before the next page is added. */
bool dead_items_have_room(const DeadItems* items, int count);
/* Pages come in ascending order, and so do a page's offsets. */
void dead_items_add(DeadItems* items, BlockNumber page, OffsetNumber* offsets, int count);
void dead_items_clear(DeadItems* items);

typedef void (*DeadPageVisitor)(BlockNumber page, OffsetNumber* offsets, int count, void* context);
void dead_items_visit(DeadItems* items, DeadPageVisitor visit, void* context);

IndexBulkDeleteResult* dead_items_remove_from_index(DeadItems* items, IndexVacuumInfo* index,
                                                    IndexBulkDeleteResult* so_far);

#endif
