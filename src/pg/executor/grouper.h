/* Numbers the distinct values, by their bytes, that some keys have in a batch's selected rows. */
#ifndef AVQ_GROUPER_H
#define AVQ_GROUPER_H

#include "pg/executor/evaluator.h"

typedef struct Grouper {
  Batch* batch;
  AvqGroups* groups;
  int key_count;
  Evaluator* keys[AVQ_MAX_KEYS];
  uint32 key_columns[AVQ_MAX_KEYS];
  bool keys_follow_codes;
} Grouper;

void grouper_init(Grouper* grouper, List* keys, Batch* batch, PlanState* parent);
/* The keys are decoded only for codes that the block has not shown before. */
void grouper_resolve(Grouper* grouper);
/* Forgets the groups, and the values of parameters. */
void grouper_reset(Grouper* grouper);

#endif
