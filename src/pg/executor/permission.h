/*
 * The server checks EXECUTE, and tells security modules of the call, when it prepares an expression
 * or an aggregate. Our nodes do the same for the functions that they call, or stand in for, without
 * having the server prepare them. They do it at each start of a plan, so a cached one is covered.
 */
#ifndef AVQ_PERMISSION_H
#define AVQ_PERMISSION_H

#include "nodes/nodes.h"

void require_execute(Oid function, Oid role);
/* For the current user: of all that an expression or a list calls, and of an aggregate itself. */
void require_execute_in(Node* expressions);
void require_execute_of_aggregate(Oid aggregate);
/* An aggregate's support functions are checked against its owner, not its caller. */
void require_execute_for_aggregate(Oid function, Oid aggregate);

#endif
