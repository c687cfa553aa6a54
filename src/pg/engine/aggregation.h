/* Describes a query's grouping and its aggregates to the engine. */
#ifndef AVQ_ENGINE_AGGREGATION_H
#define AVQ_ENGINE_AGGREGATION_H

#include "nodes/execnodes.h"

#include "core/avq_aggregate.h"

/* Its expressions may be over any input. As a list of these, it can be part of a plan. */
typedef struct Aggregation {
  List* keys;
  List* equalities; /* an operator for each key, or InvalidOid to compare its bytes */
  /*
   * Aggrefs; integer lists of a GROUPING()'s value for each set; and other expressions, which are
   * the same throughout a group.
   */
  List* calls;
  List* sets;        /* each an integer list of places among the keys */
  int wanted_groups; /* these two are as in AvqAggregatePlan */
  bool may_repeat_groups;
} Aggregation;

List* aggregation_to_list(const Aggregation* aggregation);
Aggregation aggregation_from_list(const List* list);

/* Whether the engine can compute it. The rest need that. */
bool aggregation_suits_engine(const Aggregation* aggregation);

typedef struct AggregateDescription {
  AvqAggregatePlan plan;
  List* inputs; /* the keys come first */
  List* server_aggregates;
} AggregateDescription;

/* Without an executor, the description cannot be run, but tells how it would be. */
AggregateDescription aggregation_describe(const Aggregation* aggregation, EState* executor);

#endif
