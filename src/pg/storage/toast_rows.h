/*
 * Changes who sees the rows of a TOAST table, outside any transaction. Thaws and packing are never
 * rolled back, so neither may be the birth and death of the values that they move.
 */
#ifndef AVQ_TOAST_ROWS_H
#define AVQ_TOAST_ROWS_H

#include "pg/storage/block_head.h"

/*
 * A list of rows in the TOAST table of `rel`. They keep their places for as long as their values
 * live, since the TOAST table stays locked. Start with the rest zeroed.
 */
typedef struct ToastRows {
  Relation rel;
  MemoryContext context;

  Relation table;
  Relation index;
  ItemPointerData* tids;
  uint32 count;
  uint32 capacity;
} ToastRows;

void toast_rows_close(ToastRows* rows);

/*
 * Adds the rows of a TOAST pointer's value to the list, and returns the value as they hold it,
 * which may be compressed. If some are gone it adds none, and returns NULL: VACUUM's snapshot does
 * not keep them.
 */
struct varlena* toast_rows_add(ToastRows* rows, const struct varlena* pointer);

/* Makes rows that this transaction has written as visible as the origin, whatever its own fate. */
void toast_rows_adopt(ToastRows* rows, const BlockOrigin* origin);
/*
 * Deletes part of the list, to which no row may point any more. The TOAST table's VACUUM removes
 * them once every snapshot that exists now, here or on a standby, has ended.
 */
void toast_rows_retire(ToastRows* rows, uint32 first, uint32 count);

#endif
