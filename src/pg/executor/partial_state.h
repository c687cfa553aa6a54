/* Turns totals into the partial states that the server's Finalize Aggregate takes. */
#ifndef AVQ_PARTIAL_STATE_H
#define AVQ_PARTIAL_STATE_H

#include "pg/query/aggregate_kind.h"

/* `more` is a numeric to add to the exact sums, or 0. */
Datum partial_state_of(const AggregateKind* kind, const AvqTotal* total, Datum more, bool* is_null);

#endif
