/* VACUUM of an index: drops dead entries, merges thin pages, and offers free ones for reuse. */
#ifndef AVQ_INDEX_CLEANUP_H
#define AVQ_INDEX_CLEANUP_H

#include "access/amapi.h"

/* VACUUM's callbacks. */
void index_cleanup_fill_in(IndexAmRoutine* routine);

/*
 * While `flag` is not NULL, an index that cannot grow keeps some dead entries and sets *flag,
 * instead of raising an error. The caller must then keep the dead items. Workers know nothing of
 * this.
 */
void index_cleanup_tolerate_full_disk(bool* flag);

#endif
