/*
 * Runs an aggregate's own functions for the engine: all of them, or only the last, on totals that
 * the engine has taken.
 */
#ifndef AVQ_ENGINE_SERVER_AGGREGATE_H
#define AVQ_ENGINE_SERVER_AGGREGATE_H

#include "nodes/execnodes.h"

#include "pg/query/aggregate_kind.h"

typedef struct ServerAggregate ServerAggregate;

/* Its rows have the call's arguments, and then its FILTER if it has one. */
ServerAggregate* server_aggregate_create(Aggref* call, const AggregateKind* kind, EState* executor);

/* As in AvqHost. The first returns the memory of all its states. */
Size server_aggregate_add(ServerAggregate* aggregate, const uint32* groups,
                          const AvqServerCall* rows);
Datum server_aggregate_finish(ServerAggregate* aggregate, uint32 group, const Datum* totals,
                              bool* is_null);
void server_aggregate_clear(ServerAggregate* aggregate);

#endif
