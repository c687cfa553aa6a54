/*
 * The table callbacks whose signatures differ between servers. We write each once, in the form
 * below, and this adapts it.
 */
#ifndef AVQ_TABLE_ROUTINE_H
#define AVQ_TABLE_ROUTINE_H

#include "access/tableam.h"

#include "pg/compat/server.h"

/* Which indexes need an entry for an updated row: none or all, or from version 16 on, some. */
#if PG_VERSION_NUM >= 160000
typedef TU_UpdateIndexes IndexUpdates;
#else
typedef bool IndexUpdates;
#endif

TM_Result heap_update_row(Relation rel, ItemPointer physical, HeapTuple tuple, CommandId command,
                          Snapshot crosscheck, bool wait, TM_FailureData* failure,
                          LockTupleMode* lock_mode, IndexUpdates* updates);
void heap_create_file(Relation rel, const FileName* file, char persistence,
                      TransactionId* frozen_xid, MultiXactId* min_multi);

typedef struct PortableCallbacks {
  void (*create_file)(Relation rel, const FileName* file, char persistence,
                      TransactionId* frozen_xid, MultiXactId* min_multi);
  void (*analyze_next_page)(TableScanDesc scan, BlockNumber physical);
  /* Without offsets, any row of the page may match. Returns whether the page has rows to give. */
  bool (*bitmap_next_page)(TableScanDesc scan, BlockNumber logical, const OffsetNumber* offsets,
                           int count);
  /* Also returns false before the first page. `is_rechecked` is as the server has it for the page.
   */
  bool (*bitmap_next_row)(TableScanDesc scan, bool is_rechecked, TupleTableSlot* slot);
} PortableCallbacks;

/* Keeps the pointer. There is only one table method, so this is called for only one routine. */
void table_routine_complete(TableAmRoutine* routine, const PortableCallbacks* portable);

#endif
