/* VACUUM's step that moves blocks away from the file's end, and cuts the file. */
#ifndef AVQ_SHRINK_H
#define AVQ_SHRINK_H

#include "pg/vacuum/survey.h"

typedef enum ShrinkPolicy {
  SHRINK_NEVER,
  SHRINK_SPARING_STANDBYS, /* whose queries the lock for truncating would cancel */
  SHRINK_AT_ONCE,
} ShrinkPolicy;

/* The free pages that truncating would be worth its lock for. 0 if they are too few. */
uint32 shrink_possible_gain(const Survey* survey, ShrinkPolicy policy);

/*
 * Moves blocks and map nodes from the end of the file into its holes, and cuts the end off. A loose
 * page cannot move, since rows point at it by its physical number.
 */
void shrink_file(Survey* survey, ShrinkPolicy policy);

#endif
