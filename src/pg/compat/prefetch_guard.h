/*
 * Up to version 17, a bitmap scan prefetches the page numbers of its TIDs behind the access
 * method's back. Ours are logical, so that would read the wrong pages, and fail past the end of the
 * file.
 */
#ifndef AVQ_PREFETCH_GUARD_H
#define AVQ_PREFETCH_GUARD_H

#include "executor/execdesc.h"

/*
 * Turns prefetching off for the query's scans of such tables, also in the copies of its plan that
 * recheck concurrently updated rows. A scan prefetches nothing before it has read its first page.
 */
void prefetch_guard_apply(QueryDesc* query, bool (*has_logical_pages)(Relation));

#endif
