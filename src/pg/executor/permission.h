/*
 * The server checks EXECUTE, and tells security modules of the call, when it prepares an expression
 * or an aggregate. Our nodes do the same for the functions that they call, or stand in for, without
 * having the server prepare them. They do it at each start of a plan, so a cached one is covered.
 */
#ifndef AVQ_PERMISSION_H
#define AVQ_PERMISSION_H

void require_execute(Oid function, Oid role);
/* An aggregate's support functions are checked against its owner, not its caller. */
void require_execute_for_aggregate(Oid function, Oid aggregate);

#endif
