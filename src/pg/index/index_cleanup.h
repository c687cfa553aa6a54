#ifndef AVQ_INDEX_CLEANUP_H
#define AVQ_INDEX_CLEANUP_H

#include "access/amapi.h"

/* VACUUM's callbacks. */
void index_cleanup_fill_in(IndexAmRoutine* routine);

#endif
