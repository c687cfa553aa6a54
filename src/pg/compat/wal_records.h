/*
 * WAL records that we build by hand. Recovery must need none of our code, so each borrows a kind of
 * the server's, whose layout has to be checked for every new version.
 */
#ifndef AVQ_WAL_RECORDS_H
#define AVQ_WAL_RECORDS_H

#include "access/transam.h"
#include "storage/bufmgr.h"
#include "utils/relcache.h"

/* Does nothing but carry the current transaction id in its header. */
void wal_log_transaction_id(void);

/* Cancels the standby snapshots that do not see `newest` as finished. */
void wal_log_snapshot_conflict(Relation rel, FullTransactionId newest);

/* Clears the visibility bits of a locked page of a real heap, given their pinned page. */
void wal_clear_heap_visibility(Relation heap, BlockNumber page, Buffer bits);

/* These two are called in a critical section, after the change, and set the page's LSN. */

/* That dead items of a heap page have become unused. */
void wal_log_unused_items(Relation rel, Buffer buffer, OffsetNumber* offsets, int count);

typedef struct PageFragment {
  OffsetNumber offset;
  OffsetNumber length;
} PageFragment;

/* A generic record of these changed bytes. GenericXLogFinish would compare whole pages. */
void wal_log_fragments(Buffer buffer, PageFragment* fragments, int count);

#endif
