/* Feeds a table's rows to CREATE INDEX and REINDEX. */
#ifndef AVQ_INDEX_BUILD_H
#define AVQ_INDEX_BUILD_H

#include "access/tableam.h"
#include "catalog/index.h"

double index_build_scan(Relation table, Relation index, IndexInfo* info, bool allow_sync,
                        bool any_visible, bool progress, BlockNumber first_page,
                        BlockNumber page_count, IndexBuildCallback callback, void* callback_state,
                        TableScanDesc base);

/* The last step of a concurrent build: inserts the visible rows that the index lacks. */
void index_validate_scan(Relation table, Relation index, IndexInfo* info, Snapshot snapshot,
                         ValidateIndexState* state);

#endif
