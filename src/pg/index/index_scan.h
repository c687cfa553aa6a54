/* The callbacks by which the executor reads an index, for plain, index-only and bitmap scans. */
#ifndef AVQ_INDEX_SCAN_H
#define AVQ_INDEX_SCAN_H

#include "access/amapi.h"

void index_scan_fill_in(IndexAmRoutine* routine);

#endif
