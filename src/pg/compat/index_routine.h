/* What it takes for the server to treat an ordered index of ours as it treats a B-tree. */
#ifndef AVQ_INDEX_ROUTINE_H
#define AVQ_INDEX_ROUTINE_H

#include "access/amapi.h"
#include "utils/tuplesort.h"

/* Fills in the fields that newer servers have added. */
void index_routine_complete(IndexAmRoutine* routine);

/* Sorts entries in the index's order. */
Tuplesortstate* index_sort_begin(Relation table, Relation index, bool unique, int kilobytes);

#endif
