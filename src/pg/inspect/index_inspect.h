/* What avq_stats() and avq_check() do for an avq_btree index. */
#ifndef AVQ_INDEX_INSPECT_H
#define AVQ_INDEX_INSPECT_H

#include "pg/inspect/inspect.h"

void index_add_totals(Relation index, StorageTotals* totals);
void index_check(Relation index, ReturnSetInfo* result);

#endif
