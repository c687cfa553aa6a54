/*
 * Many aggregates' functions run only under the server's own Agg node, which they ask for their
 * memory and their call. This makes as much of such a node as those questions need.
 */
#ifndef AVQ_COMPAT_AGGREGATE_CONTEXT_H
#define AVQ_COMPAT_AGGREGATE_CONTEXT_H

#include "nodes/execnodes.h"

/* For a call's `context`. States live in the first context, and the second is reset for each row.
 */
Node* aggregate_context_create(Aggref* call, EState* executor, ExprContext* states,
                               ExprContext* rows);

#endif
