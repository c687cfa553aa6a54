/* Differences between the servers' planners, and what we borrow from them. */
#ifndef AVQ_COMPAT_PLANNER_H
#define AVQ_COMPAT_PLANNER_H

#include "nodes/pathnodes.h"

/*
 * A path that an enable_* setting turns off has a prohibitive cost up to version 17, and from 18 on
 * counts as a disabled node. A path made by hand must add those of its children.
 */
void path_disable(Path* path);
void path_add_disabled_of(Path* path, const Path* child);
int path_disabled_count(const Path* path);

/*
 * A scan's plan is usually made to return all of a table's columns, which costs a heap nothing. The
 * server has no way to decline that, but leaves it for a table of which a system column is needed.
 */
void planner_decline_all_columns(RelOptInfo* table);

/* The keys that grouping really uses. From version 16 on, redundant ones are left out. */
List* planner_group_keys(PlannerInfo* root);
const Aggref* planner_aggregate_call(const AggInfo* info);
/* An expression of the topmost parent, in terms of a member of its tree. */
Node* planner_translate_for_member(PlannerInfo* root, Node* expression, RelOptInfo* member);
double planner_array_length(PlannerInfo* root, Node* array);

/*
 * From version 16 on, a Var also names the outer joins below it that can make it NULL, and a plan's
 * Vars must match those of its input exactly. Returns a copy of the expression whose Vars are
 * marked as the same column is in `models`, where it is there.
 */
Node* vars_marked_as(Node* expression, List* models);

/*
 * A join relation has no field for an extension's use, so this borrows that of foreign data
 * wrappers where none has a claim. `tag` tells our note from anyone else's, and must start it.
 */
void* join_note_get(const RelOptInfo* joined, const char* tag);
/* Does nothing if the field is taken by somebody else. */
void join_note_set(RelOptInfo* joined, const char* tag, void* note);

#endif
