/* Has the engine's expressions decide a condition for the rows of a coded batch. */
#ifndef AVQ_ENGINE_FILTER_H
#define AVQ_ENGINE_FILTER_H

#include "pg/executor/batch.h"
#include "pg/executor/projector.h"

typedef struct EngineFilter EngineFilter;

/* Returns NULL if the condition does not suit the engine. Call it while the plan starts. */
EngineFilter* engine_filter_create(Expr* condition, Batch* batch, EState* executor);
/* Forgets the values of parameters, and frees memory. */
void engine_filter_reset(EngineFilter* filter);

/* Removes the rows that fail, of which there must be some to test. */
void engine_filter_rows(EngineFilter* filter, AvqRowMask* rows);
/*
 * The same for a reader that needs the first row decided, and may stop after any. If a later row
 * needs the server, it returns false and removes none. A filter is used in only one of these ways.
 */
bool engine_filter_ahead(EngineFilter* filter, AvqRowMask* rows);

/* NULL until it has been used. */
const Projector* engine_filter_projector(const EngineFilter* filter);

#endif
