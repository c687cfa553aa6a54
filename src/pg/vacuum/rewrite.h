/* Copies a table into a new file, packing it on the way. */
#ifndef AVQ_REWRITE_H
#define AVQ_REWRITE_H

#include "utils/rel.h"

/* VACUUM FULL, and with an index, CLUSTER. */
void rewrite_table(Relation old_table, Relation new_table, Relation index, bool use_sort,
                   TransactionId oldest_xmin, TransactionId* freeze_limit, MultiXactId* multi_limit,
                   double* kept_rows, double* removed_rows, double* recently_dead_rows);

#endif
