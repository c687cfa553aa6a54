// Puts an aggregate together from its steps, for one process or for several.
//
// Where totals can be merged, rows are aggregated before anything multiplies or moves them: before
// grouping sets, and before an exchange. Otherwise the rows themselves are exchanged, by their
// keys.
#ifndef AVQ_CORE_ENGINE_AGGREGATE_AGGREGATE_H
#define AVQ_CORE_ENGINE_AGGREGATE_AGGREGATE_H

#include "core/avq_aggregate.h"
#include "core/engine/operator.h"

namespace avq::engine {

// As avq_aggregate_exchanges and avq_aggregate_create.
uint32_t ExchangesNeeded(const AvqAggregatePlan& plan);
std::unique_ptr<Operator> MakeAggregate(const AvqAggregatePlan& plan, AvqResources resources,
                                        const AvqExchange* exchanges);

}  // namespace avq::engine

#endif
