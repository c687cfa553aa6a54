// Groups rows in a hash table, and keeps accumulators for the groups.
//
// Once its memory is full it takes no new group. The rows of other groups go to partitions on disk,
// each of which is aggregated in the same way afterwards. So no accumulator is ever split, and each
// sees its rows in their order.
#ifndef AVQ_CORE_ENGINE_AGGREGATE_HASH_AGGREGATE_H
#define AVQ_CORE_ENGINE_AGGREGATE_HASH_AGGREGATE_H

#include "core/engine/aggregate/accumulator.h"
#include "core/engine/hash/group_table.h"
#include "core/engine/spill/partitions.h"

namespace avq::engine {

struct AccumulatorPlan {
  std::vector<Type> outputs;
  uint32_t operator_count = 0;  // within it, each of which takes that much memory
  std::function<std::unique_ptr<Accumulator>(AvqResources)> make;
};

AccumulatorPlan PlanOfTotal(const Total& total, Types input);

// Its columns are the keys, and then the accumulators' outputs. With no keys, it gives one row.
struct GroupingPlan {
  std::vector<Type> input;
  std::vector<AvqKey> keys;
  std::vector<AccumulatorPlan> accumulators{};
  // These two are as in AvqAggregatePlan.
  uint64_t wanted_groups = 0;
  bool may_repeat_groups = false;
  // Adds the groups that exist even if there is no row.
  std::function<void(GroupTable&)> add_empty_groups{};

  std::vector<Type> OutputTypes() const;
};

std::unique_ptr<Operator> MakeHashAggregate(GroupingPlan plan, AvqResources resources);

}  // namespace avq::engine

#endif
