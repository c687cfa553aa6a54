/* Costs as pages read plus decoding: C = I + N (t1 + t2), with I and N less what is skipped. */
#ifndef AVQ_COST_H
#define AVQ_COST_H

#include "pg/planner/profile.h"

typedef struct ScanCost {
  Cost startup;
  Cost filtering;     /* up to knowing which rows pass */
  Cost output;        /* of decoding those, and giving them out */
  double vector_rows; /* packed rows in the vectors that are read */
  double blocks;
  double pages;
} ScanCost;

ScanCost cost_of_scan(PlannerInfo* root, RelOptInfo* rel, const TableProfile* profile,
                      PathTarget* target);

/* What the strings and documents that the expressions read add, for the rows that a scan passes. */
Cost cost_of_scanned_values(const TableProfile* profile, const ScanCost* scan, double rows,
                            Node* expressions);

/* Adds to the server's cost of a plain scan what it takes beyond a heap's. */
void cost_adjust_plain_scan(PlannerInfo* root, RelOptInfo* rel, const TableProfile* profile,
                            Path* path);

/* The indexes of the columns that any scan of the table reads, and what a row has in such columns.
 */
List* columns_read(RelOptInfo* rel, const TableProfile* profile);
double bytes_per_row(const TableProfile* profile, List* columns);

/* The table's pages in all. A heap has no profile. */
double pages_of_table(RelOptInfo* rel, const TableProfile* profile);

/* Of its values with their places, from -1 to 1; 0 if it is not known. */
double column_correlation(PlannerInfo* root, RelOptInfo* rel, int column);
/* How far the column's order is the table's, from 0 to 1. */
double orderliness(PlannerInfo* root, RelOptInfo* rel, int column);

/* The share of the work that each process does. */
double parallel_share(int workers);
/* Each worker loads this library, and the catalog entries of the table. */
Cost parallel_warm_up_cost(void);
/* Adds that to one of the server's scans, if it is a parallel one. */
void cost_add_warm_up(Path* path);

#endif
