/* Computes one aggregate, for all groups, from batches. */
#ifndef AVQ_ACCUMULATOR_H
#define AVQ_ACCUMULATOR_H

#include "pg/executor/batch.h"

typedef struct Accumulator Accumulator;

/* One of the `earlier` ones may do the work for this one too, as with a sum and an average. */
Accumulator* accumulator_create(const Aggref* call, Batch* batch, PlanState* parent, List* earlier);

/* Adds the batch's selected rows, which have been resolved to groups. */
void accumulator_add(Accumulator* accumulator, AvqGroups* groups);
Datum accumulator_state(Accumulator* accumulator, uint32 group, bool* is_null);

Size accumulator_memory(const Accumulator* accumulator);
/* Forgets the groups. */
void accumulator_clear(Accumulator* accumulator);
/* Forgets the values of parameters too. */
void accumulator_reset(Accumulator* accumulator);

#endif
