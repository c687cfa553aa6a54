#ifndef AVQ_EAGER_H
#define AVQ_EAGER_H

#include "nodes/pg_list.h"

/* For tests: packs a statement's avq tables, as far as it can without waiting. */
void eager_pack_tables(List* range_table);

#endif
