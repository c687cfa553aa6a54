/*
 * The server has no way for a parent to take anything but rows from an Append. These let it call
 * the members by itself, in the order that the Append chooses, with its pruning and its sharing of
 * work.
 */
#ifndef AVQ_COMPAT_APPEND_H
#define AVQ_COMPAT_APPEND_H

#include "nodes/execnodes.h"

StaticAssertDecl(PG_MAJORVERSION_NUM <= 18, "check how an Append chooses its members");

static inline bool append_can_be_driven(const AppendState* append) {
  return append->as_nasyncplans == 0;
}

/* These return a member's index, or -1 if there are no more. */
static inline int append_advance(AppendState* append) {
  return append->choose_next_subplan(append) ? append->as_whichplan : -1;
}

static inline int append_current(AppendState* append) {
  if (append->as_begun) return append->as_whichplan;
  if (append->as_nplans == 0 || append_advance(append) < 0) return -1;
  append->as_begun = true;
  return append->as_whichplan;
}

#endif
