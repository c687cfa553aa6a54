/*
 * Joins a batch's rows with one dimension. It gives them out in rounds: in each, a row has at most
 * one of its matches, so a row with n matches takes part in n rounds.
 */
#ifndef AVQ_JOIN_STEP_H
#define AVQ_JOIN_STEP_H

#include "pg/executor/dimension.h"
#include "pg/executor/grouper.h"

/* The items of a step's list of expressions, each of them a list. */
enum {
  STEP_EQUALITIES,
  STEP_JOIN_FILTERS, /* decide what is a match */
  STEP_FILTERS,      /* come after an outer or anti join has added its unmatched rows */
};

typedef struct JoinStep {
  Batch* batch;
  JoinType type;
  Dimension* dimension;
  Size memory;
  List* join_filters;
  List* filters;

  /* Each distinct key is probed once. */
  Grouper keys;
  uint32* match_of_group;
  uint32 probed_groups;
  uint32 group_capacity;
  uint64 probe_count;

  uint32 matches[AVQ_VECTOR_ROWS];
  AvqRowMask pending;   /* rows with a match that is still to be tried */
  AvqRowMask unmatched; /* so far, and not given out */
  bool tried_matches;
} JoinStep;

static inline bool join_step_keeps_unmatched(const JoinStep* step) {
  return step->type == JOIN_LEFT || step->type == JOIN_ANTI;
}

/* The spec needs no `equalities` or `matches`. */
JoinStep* join_step_create(JoinType type, List* expressions, DimensionSpec spec, Batch* batch,
                           PlanState* parent);
/* Call when the dimension's part, or a parameter, has changed. */
void join_step_reset(JoinStep* step);

/* Takes the batch's selected rows. */
void join_step_start(JoinStep* step);
/* Selects the rows of the next round. Returns false after the last. */
bool join_step_next(JoinStep* step);

#endif
