/* While a hypothesis is set, the planner takes heap tables for avq ones, and reports its scans. */
#ifndef AVQ_HYPOTHESIS_H
#define AVQ_HYPOTHESIS_H

#include "nodes/plannodes.h"

#include "pg/planner/profile.h"

typedef struct HypotheticalTable {
  Oid table;
  TableProfile* profile;
} HypotheticalTable;

/* A way to scan a table that the planner has considered. */
typedef struct ConsideredScan {
  Oid table;
  NodeTag kind;
  double rows;
  double pages; /* that one execution reads */
  double table_pages;
} ConsideredScan;

typedef struct Hypothesis {
  Query* query; /* planning can run functions, whose own queries must not be deceived */
  List* tables;
  List* scans;
} Hypothesis;

/* Plans a copy of the query. */
PlannedStmt* hypothesis_plan(Hypothesis* hypothesis, const char* text);

/* NULL unless the table is hypothetical in this planning. */
const TableProfile* hypothetical_profile(PlannerInfo* root, Oid table);
void hypothesis_note_scans(PlannerInfo* root, RelOptInfo* rel);

#endif
