/*
 * Bulk loads. Where nobody can observe the TIDs of new rows, the rows are buffered and written as
 * blocks. They belong to the subtransaction and command that inserted them, whoever flushes them,
 * and all are flushed before that subtransaction commits.
 */
#ifndef AVQ_BULK_H
#define AVQ_BULK_H

#include "executor/tuptable.h"
#include "utils/rel.h"
#include "utils/snapshot.h"

void bulk_register_callbacks(void);

/*
 * Buffers the rows, or returns false if they need TIDs now. `caller_is_loader` is for COPY and
 * the commands that fill a new table, which never look at the TIDs themselves.
 */
bool bulk_take_rows(Relation rel, TupleTableSlot** slots, int count, CommandId command, int options,
                    bool caller_is_loader);
void bulk_finish(Relation rel, int options);
/* Call when any trigger is created, replaced or dropped. */
void bulk_note_trigger_change(void);

/* Flushes rows that the snapshot, or any reader if it is NULL, could see. */
void bulk_flush_for_reader(Relation rel, Snapshot snapshot);
/* Flushes the rows of that command and later ones. */
void bulk_flush_from(CommandId command);

/* Flushes and forgets every buffer, for a statement that may run in the middle of their loads. */
void bulk_interrupt_loads(void);

#endif
