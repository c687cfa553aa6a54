/* Paths that give partial aggregate states for a table, its join, or a parent's tables. */
#ifndef AVQ_PARTIAL_PATH_H
#define AVQ_PARTIAL_PATH_H

#include "nodes/pathnodes.h"

typedef struct PartialRequest {
  PathTarget* target; /* the keys, and the aggregates marked as partial */
  double groups;
  bool parallel;
} PartialRequest;

/* Whether the relation is, or has under it, an avq table with packed rows. */
bool partial_path_may_help(PlannerInfo* root, RelOptInfo* rel);

/* Whether the expressions may be evaluated once for many rows, and by a node other than theirs. */
bool partial_path_can_compute(const PathTarget* target);

/* NULL unless AvqAggregate can do at least some of the work. */
Path* partial_path_create(PlannerInfo* root, RelOptInfo* rel, const PartialRequest* request);

/* The number of groups to plan for. */
double partial_path_groups(PlannerInfo* root, List* keys, double rows);

#endif
