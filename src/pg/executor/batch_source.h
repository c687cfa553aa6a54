/*
 * Walks a table's logical pages, either way, and yields their visible rows as batches. A stretch of
 * pages that lie in one block is taken together, and only the needed columns of it are loaded.
 */
#ifndef AVQ_BATCH_SOURCE_H
#define AVQ_BATCH_SOURCE_H

#include "port/atomics.h"

#include "pg/executor/filter.h"
#include "pg/executor/top_filter.h"

/* Preparing for a smaller block would cost more than it saves, and undo the work for the last. */
enum { MIN_CODED_PAGES = 3 };

typedef struct ScanCounts {
  uint64 blocks_read;
  uint64 blocks_skipped;
  uint64 vectors_read;
  uint64 vectors_skipped;
  uint64 pages_by_row;
} ScanCounts;

/* Parallel workers take turns at claiming pages. */
typedef struct SharedPages {
  BlockNumber end;
  pg_atomic_uint32 next;
} SharedPages;

typedef struct BatchSource {
  /* Set by the owner. */
  Relation rel;
  Snapshot snapshot;
  Batch* batch;
  ColumnList columns;
  List* filters;        /* those that may skip vectors */
  List* filter_sources; /* what they and the top filter read */
  TopFilter* top;
  SharedPages* shared;
  ScanCounts counts;

  /* Of a parallel scan: the first and end page of each claim, and how far a repetition has got. */
  List* claims;
  bool repeats_claims;
  int repeated;

  /* Private. */
  bool has_started;
  struct Position* position; /* allocated only while a scan is under way */
} BatchSource;

/* Before any read. */
void batch_source_announce(BatchSource* source);
/* Returns false at the end, from where it starts again as if new. */
bool batch_source_next(BatchSource* source, ScanDirection direction);
void batch_source_stop(BatchSource* source);
/* After the end, has a parallel scan go through the pages that this process took, and no others. */
void batch_source_repeat(BatchSource* source);
void batch_source_forget_claims(BatchSource* source);

ItemPointerData batch_source_tid(BatchSource* source, uint32 row);

#endif
