// Accumulators that must see all of a group's rows before they can start: those with DISTINCT or
// ORDER BY, percentiles, and the server's own aggregates. Each passes its rows, with their groups'
// numbers, through operators of its own, which spill as they need to.
#ifndef AVQ_CORE_ENGINE_AGGREGATE_WHOLE_GROUPS_H
#define AVQ_CORE_ENGINE_AGGREGATE_WHOLE_GROUPS_H

#include "core/engine/aggregate/hash_aggregate.h"

namespace avq::engine {

// Totals of the distinct values of a call's arguments. Their columns are 1 plus the arguments'
// places.
AccumulatorPlan PlanOfDistinct(const AvqAggregateCall& call, std::vector<Total> totals,
                               bool has_keys, Types input);
// Percentiles and modes, with the same argument and order.
AccumulatorPlan PlanOfRanks(std::vector<const AvqAggregateCall*> calls, Types input);
AccumulatorPlan PlanOfServerAggregate(const AvqAggregateCall& call, bool has_keys, Types input);

// Turns a call's arguments into the rows of an operator: the group's number, and then each of them.
class Detour {
 public:
  static std::vector<Type> TypesFor(const AvqAggregateCall& call, Types input);
  // The group's number, and then the call's own.
  static std::vector<AvqKey> KeysFor(const AvqAggregateCall& call);
  static std::unique_ptr<Operator> SortFor(const AvqAggregateCall& call, Types types,
                                           AvqResources resources);

  Detour(const AvqAggregateCall& call, Types types, std::unique_ptr<Operator> step);

  void Add(const Grouping& grouping, Chunk& chunk);
  // After the last row. Returns null at the end.
  Chunk* Next();
  // Of the chunk that came last.
  Ints groups() { return {groups_.get(), size_}; }
  AvqUsage usage() const { return step_->usage(); }

 private:
  std::unique_ptr<Operator> step_;
  Rearrangement rows_;
  Vector numbers_{kInt4};
  RowBuffer<uint32_t> groups_;
  uint32_t size_ = 0;
  bool is_finished_ = false;
};

}  // namespace avq::engine

#endif
