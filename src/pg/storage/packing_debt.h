/*
 * Autovacuum comes once a share of a table's rows is dead. A loose page is dead weight too, so the
 * statistics count it as the rows that an average page of the file holds: autovacuum then comes
 * once loose pages have made the file grow by that share.
 */
#ifndef AVQ_PACKING_DEBT_H
#define AVQ_PACKING_DEBT_H

#include "utils/rel.h"

/* In dead rows, for a page that is known to hold `rows`. */
double packing_debt_of_page(Relation rel, int rows);
/* Call when a page becomes loose. */
void packing_debt_add_page(Relation rel, int rows);

#endif
