/* The table's part in removing dead index entries without a VACUUM. */
#ifndef AVQ_INDEX_DELETE_H
#define AVQ_INDEX_DELETE_H

#include "access/tableam.h"

/*
 * Tells an index which of its entries lead to rows that nobody can see, so that it can avoid a page
 * split. Returns the newest transaction that removed such a row, for standbys.
 */
TransactionId index_find_deletable(Relation rel, TM_IndexDeleteOp* request);

#endif
