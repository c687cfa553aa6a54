/*
 * Inserts, updates, deletes and row locks. The heap does the work on loose pages; this thaws the
 * page first, and translates TIDs on the way in and out.
 */
#ifndef AVQ_MODIFY_H
#define AVQ_MODIFY_H

#include "access/heapam.h"

#include "pg/compat/table_routine.h"

void insert_row(Relation rel, TupleTableSlot* slot, CommandId command, int options,
                BulkInsertState bulk_state);
void insert_rows(Relation rel, TupleTableSlot** slots, int count, CommandId command, int options,
                 BulkInsertState bulk_state);
void insert_speculative_row(Relation rel, TupleTableSlot* slot, CommandId command, int options,
                            BulkInsertState bulk_state, uint32 token);
void settle_speculative_row(Relation rel, TupleTableSlot* slot, uint32 token, bool succeeded);

TM_Result delete_row(Relation rel, ItemPointer tid, CommandId command, Snapshot snapshot,
                     Snapshot crosscheck, bool wait, TM_FailureData* failure, bool changing_part);
TM_Result update_row(Relation rel, ItemPointer tid, TupleTableSlot* slot, CommandId command,
                     Snapshot snapshot, Snapshot crosscheck, bool wait, TM_FailureData* failure,
                     LockTupleMode* lock_mode, IndexUpdates* updates);
TM_Result lock_row(Relation rel, ItemPointer tid, Snapshot snapshot, TupleTableSlot* slot,
                   CommandId command, LockTupleMode mode, LockWaitPolicy wait_policy, uint8 flags,
                   TM_FailureData* failure);

/* Call when a table's file is emptied in place. */
void modify_forget_pages(void);

#endif
