/* Reads single rows by logical TID. */
#ifndef AVQ_FETCH_H
#define AVQ_FETCH_H

#include "access/tableam.h"

IndexFetchTableData* index_fetch_begin(Relation rel);
void index_fetch_reset(IndexFetchTableData* base);
void index_fetch_end(IndexFetchTableData* base);
bool index_fetch_row(IndexFetchTableData* base, ItemPointer tid, Snapshot snapshot,
                     TupleTableSlot* slot, bool* call_again, bool* all_dead);

bool fetch_row_version(Relation rel, ItemPointer tid, Snapshot snapshot, TupleTableSlot* slot);
bool fetched_row_is_visible(Relation rel, TupleTableSlot* slot, Snapshot snapshot);
void fetch_latest_tid(TableScanDesc scan, ItemPointer tid);

#endif
