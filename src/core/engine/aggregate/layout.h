// Works out which accumulators an aggregate's calls need, with none twice, and how results follow.
#ifndef AVQ_CORE_ENGINE_AGGREGATE_LAYOUT_H
#define AVQ_CORE_ENGINE_AGGREGATE_LAYOUT_H

#include "core/engine/aggregate/finisher.h"
#include "core/engine/aggregate/hash_aggregate.h"

namespace avq::engine {

// Whether the totals of parts of its rows can be merged, leaving DISTINCT aside.
inline bool HasMergeableTotals(const AvqAggregateCall& call) {
  return call.kind < AVQ_AGGREGATE_DISCRETE_PERCENTILE || call.kind == AVQ_AGGREGATE_BY_SET;
}
// Whether the two are DISTINCT in the same arguments, by the same equalities.
bool ShareDistinctRows(const AvqAggregateCall& one, const AvqAggregateCall& other);

// The accumulators' outputs come in the order of these members.
struct AggregateLayout {
  struct DistinctTotals {
    const AvqAggregateCall* call;
    std::vector<Total> totals;  // as PlanOfDistinct takes them
  };

  std::vector<Total> totals;
  std::vector<DistinctTotals> distinct;
  std::vector<std::vector<const AvqAggregateCall*>> ranks;
  std::vector<const AvqAggregateCall*> server;

  // The keys and the calls. They take the keys, then any set's number, and then those outputs.
  std::vector<Result> results;

  explicit AggregateLayout(const AvqAggregatePlan& plan);
  std::vector<AccumulatorPlan> Accumulators(bool has_keys, Types input) const;
};

}  // namespace avq::engine

#endif
