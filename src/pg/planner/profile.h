/* What the planner knows of how a table is stored, from a sample of its map and blocks. */
#ifndef AVQ_PROFILE_H
#define AVQ_PROFILE_H

#include "nodes/pathnodes.h"

#include "core/avq_fetch.h"

typedef struct ColumnProfile {
  double bytes_per_row;
  double spread; /* the share of a block's codes that one vector's bounds enclose */
  AvqColumnCosts costs;
} ColumnProfile;

/* Adds a share of a block's figures to an average. */
void column_costs_add(AvqColumnCosts* average, AvqColumnCosts block, double share);

typedef struct TableProfile {
  double packed_share; /* of the logical pages; 0 if they are too few to work on codes */
  double rows_per_block;
  double bytes_per_row;
  int column_count;
  ColumnProfile columns[FLEXIBLE_ARRAY_MEMBER];
} TableProfile;

/* NULL unless the relation is an avq table itself. It stays valid until the next call. */
const TableProfile* profile_of(PlannerInfo* root, RelOptInfo* rel);

#endif
