/* While a pretence is set, the planner takes heap tables for avq ones, and reports its scans. */
#ifndef AVQ_PRETENCE_H
#define AVQ_PRETENCE_H

#include "nodes/plannodes.h"

#include "pg/planner/profile.h"

typedef struct PretendedTable {
  Oid table;
  TableProfile* profile;
} PretendedTable;

/* A way to scan a table that the planner has considered. */
typedef struct ConsideredScan {
  Oid table;
  NodeTag kind;
  double rows;
  double pages; /* that one execution reads */
  double table_pages;
} ConsideredScan;

typedef struct Pretence {
  Query* query; /* planning can run functions, whose own queries must not be deceived */
  List* tables;
  List* scans;
} Pretence;

/* Plans a copy of the query. */
PlannedStmt* pretence_plan(Pretence* pretence, const char* text);

/* NULL unless the table is pretended in this planning. */
const TableProfile* pretence_profile(PlannerInfo* root, Oid table);
void pretence_note_scans(PlannerInfo* root, RelOptInfo* rel);

#endif
