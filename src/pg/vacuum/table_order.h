/* Sorts a whole table for VACUUM FULL, where that compresses better than sorting each block. */
#ifndef AVQ_TABLE_ORDER_H
#define AVQ_TABLE_ORDER_H

#include "pg/vacuum/new_rows.h"
#include "pg/vacuum/old_rows.h"

/* Writes the settled rows in sorted order, or returns false if they are better off as they are. */
bool table_order_copy_sorted(OldRows* source, NewRows* target);

#endif
