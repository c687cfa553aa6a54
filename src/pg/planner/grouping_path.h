/* The path of an AvqAggregate or AvqDistinct, whichever clause it is for, and what it costs. */
#ifndef AVQ_PLANNER_GROUPING_PATH_H
#define AVQ_PLANNER_GROUPING_PATH_H

#include "nodes/pathnodes.h"

#include "pg/engine/aggregation.h"

typedef struct GroupingRequest {
  RelOptInfo* rel;
  PathTarget* target;
  Aggregation aggregation; /* over the input's target */
  List* terms;             /* its keys and calls, as the target and HAVING have them */
  List* having;
  bool only_removes_repeats;
  double groups;
  double rows; /* that HAVING leaves */
} GroupingRequest;

/* Over a partial path, it is one too. Unless it may repeat groups, the processes then exchange
 * them. */
Path* grouping_path_create(PlannerInfo* root, const GroupingRequest* request, Path* input);

/* Adds to an upper relation the paths for one process, and for several if they can share the work.
 */
void grouping_paths_add(PlannerInfo* root, const GroupingRequest* request, Path* serial,
                        Path* partial);

/* The number of groups that keys are likely to make, for costs. */
double likely_groups(PlannerInfo* root, List* keys, double rows);

#endif
