/* Collects dead items by logical TID, removes their index entries, and frees the items. */
#ifndef AVQ_INDEX_VACUUM_H
#define AVQ_INDEX_VACUUM_H

#include "commands/vacuum.h"

#include "pg/compat/dead_items.h"

typedef struct IndexVacuum {
  Relation table;
  BufferAccessStrategy strategy;
  bool enabled;     /* if not, dead items stay */
  bool lacked_room; /* an index has kept dead entries, so the items stay too */
  int index_count;
  Relation* indexes;
  IndexBulkDeleteResult** results;
  DeadItems dead;
  int rounds;
} IndexVacuum;

void index_vacuum_start(IndexVacuum* vacuum, Relation table, const VacuumParams* params,
                        BufferAccessStrategy strategy);
/* Pages come in ascending order. Hold no page lock: this starts a round when memory is full. */
void index_vacuum_add(IndexVacuum* vacuum, BlockNumber logical, OffsetNumber* offsets, int count);
/* Runs the last round, and lets each index tidy up. */
void index_vacuum_finish(IndexVacuum* vacuum, double table_rows);

#endif
