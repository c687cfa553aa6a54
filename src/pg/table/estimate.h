/* How large the planner takes a table to be. */
#ifndef AVQ_TABLE_ESTIMATE_H
#define AVQ_TABLE_ESTIMATE_H

#include "utils/rel.h"

/* The table's size for the planner, in logical pages: as the same rows would be in a heap. */
void estimate_table_size(Relation rel, int32* column_widths, BlockNumber* pages, double* rows,
                         double* all_visible_fraction);
double estimate_row_count(Relation rel);

#endif
