/* Keeps our nodes from testing a condition earlier than the server's would. */
#ifndef AVQ_CLAUSE_ORDER_H
#define AVQ_CLAUSE_ORDER_H

#include "nodes/pathnodes.h"

/*
 * The expressions of these RestrictInfos, in the order in which the server's nodes test them:
 * policies first, and then by cost. Queries rely on it to guard a condition that may fail.
 */
List* clauses_in_testing_order(PlannerInfo* root, List* clauses);

/* The same for bare expressions, such as those of HAVING. */
List* expressions_in_testing_order(PlannerInfo* root, List* conditions);

#endif
