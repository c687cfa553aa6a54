/* Numbers the distinct values, by their bytes, that some keys have in a batch's selected rows. */
#ifndef AVQ_GROUPER_H
#define AVQ_GROUPER_H

#include "pg/executor/evaluator.h"

typedef struct Grouper {
  Batch* batch;
  AvqGroups* groups; /* NULL until a batch is resolved, and after a reset */
  MemoryContext groups_context;
  const AvqColumnType* key_types;
  int key_count;
  Evaluator* keys[AVQ_MAX_KEYS];
  uint32 key_columns[AVQ_MAX_KEYS];
  bool keys_follow_codes;
  bool stops_at_null; /* the owner may set it: the keys after a NULL one are not computed */
} Grouper;

void grouper_init(Grouper* grouper, List* keys, Batch* batch, PlanState* parent);
/* The keys are decoded only for codes that the block has not shown before. */
void grouper_resolve(Grouper* grouper);

uint32 grouper_count(const Grouper* grouper);
Size grouper_memory(const Grouper* grouper);
/* Forgets the groups. */
void grouper_clear(Grouper* grouper);
/* Forgets the values of parameters too, and frees its memory. */
void grouper_reset(Grouper* grouper);

#endif
