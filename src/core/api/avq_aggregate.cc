// The C entry points for aggregation.
#include "core/engine/aggregate/aggregate.h"

uint32_t avq_aggregate_exchanges(const AvqAggregatePlan* plan) noexcept {
  return avq::engine::ExchangesNeeded(*plan);
}

AvqStatus avq_aggregate_create(const AvqAggregatePlan* plan, AvqResources resources,
                               const AvqExchange* exchanges, AvqOperator** step) noexcept {
  return avq::Guarded(
      [&] { *step = avq::engine::MakeAggregate(*plan, resources, exchanges).release(); });
}
