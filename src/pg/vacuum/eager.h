#ifndef AVQ_EAGER_H
#define AVQ_EAGER_H

#include "nodes/pg_list.h"

/* For tests: packs the avq tables of a statement's range table, as far as it can without waiting.
 */
void eager_pack_tables(List* range_table);

#endif
