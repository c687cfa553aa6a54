/*
 * Autovacuum comes once a share of a table's rows is dead. A page that VACUUM could give back is
 * dead weight too, so the statistics count it as the rows that an average page of the file holds:
 * autovacuum then comes once such pages have made the file grow by that share.
 */
#ifndef AVQ_PACKING_DEBT_H
#define AVQ_PACKING_DEBT_H

#include "utils/relcache.h"

/* Call when a page becomes loose, with the rows that it is known to hold. */
void packing_debt_add_page(Relation rel, int rows);

/* The whole debt of a table of so many rows, from its file alone. Reads the map and the heads. */
double packing_debt_of_table(Relation rel, double rows);
/* A quick test: if false, the file is hardly larger than the last VACUUM wanted it. */
bool packing_debt_is_possible(Relation rel);

#endif
