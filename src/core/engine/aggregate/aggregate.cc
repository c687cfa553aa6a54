#include "core/engine/aggregate/aggregate.h"

#include "core/engine/aggregate/grouping_sets.h"
#include "core/engine/aggregate/layout.h"
#include "core/engine/spill/exchange.h"

namespace avq::engine {
namespace {

enum class Sharing : uint8_t { kNone, kRows, kTotals, kDistinctThenTotals };

Sharing SharingOf(const AvqAggregatePlan& plan) {
  const AvqAggregateCall* distinct = nullptr;
  bool merges = true;
  for (const AvqAggregateCall& call : std::span(plan.calls, plan.call_count)) {
    if (distinct == nullptr && call.distinct != nullptr) distinct = &call;
    merges &= HasMergeableTotals(call) &&
              (call.distinct == nullptr || ShareDistinctRows(*distinct, call));
  }
  if (merges && distinct == nullptr) return Sharing::kTotals;
  if (plan.set_count > 0) return Sharing::kNone;
  if (merges) return Sharing::kDistinctThenTotals;
  return plan.key_count > 0 ? Sharing::kRows : Sharing::kNone;
}

// Adds steps to a pipeline, and keeps track of which of its columns are the keys.
class Builder {
 public:
  Builder(const AvqAggregatePlan& plan, AvqResources resources, const AvqExchange* exchanges)
      : plan_(plan),
        resources_(resources),
        whole_memory_(resources.memory),
        exchanges_(exchanges),
        types_(plan.input.items, plan.input.items + plan.input.count),
        keys_(plan.keys, plan.keys + plan.key_count) {}

  std::unique_ptr<Operator> Build() {
    AggregateLayout layout(plan_);
    const Sharing sharing = SharingOf(plan_);
    CheckArgument(exchanges_ == nullptr || sharing != Sharing::kNone,
                  "the aggregate cannot be shared");
    totals_ = layout.totals;
    if (sharing == Sharing::kTotals) {
      AddTotalSteps();
    } else if (sharing == Sharing::kDistinctThenTotals && exchanges_ != nullptr) {
      AddDistinctSteps(layout.distinct[0]);
    } else {
      if (plan_.set_count > 0) AddSets();
      AddLast(layout.Accumulators(!keys_.empty(), types_));
    }
    steps_->Append(MakeFinisher(std::move(layout.results)));
    return std::move(steps_);
  }

 private:
  void AddTotalSteps() {
    resources_.memory /= 1 + (plan_.set_count > 0 ? 1 : 0) + (exchanges_ != nullptr ? 1 : 0);
    if (plan_.set_count > 0) {
      AddEarly();
      AddSets();
    }
    if (exchanges_ != nullptr) AddEarly();
    AddLast(TotalPlans());
  }

  // First the distinct values are found, as further keys, and then their totals are taken.
  void AddDistinctSteps(const AggregateLayout::DistinctTotals& distinct) {
    const auto key_count = static_cast<uint32_t>(keys_.size());
    resources_.memory /= 2;
    for (uint32_t i = 0; i < distinct.call->argument_count; ++i)
      keys_.push_back({distinct.call->arguments[i], distinct.call->distinct[i].equality,
                       distinct.call->distinct[i].server});
    AddEarly();
    AddGrouping(PlanWith(TotalPlans()));
    keys_.resize(key_count);
    for (Total total : distinct.totals) {
      for (uint32_t& column : total.columns) column = column == 0 ? 0 : column - 1 + key_count;
      totals_.push_back(total);
    }
    AddEarly();
    AddLast(TotalPlans());
  }

  std::vector<AccumulatorPlan> TotalPlans() const {
    std::vector<AccumulatorPlan> plans;
    plans.reserve(totals_.size());
    for (const Total& total : totals_) plans.push_back(PlanOfTotal(total, types_));
    return plans;
  }

  GroupingPlan PlanWith(std::vector<AccumulatorPlan> accumulators) {
    return {.input = types_,
            .keys = keys_,
            .accumulators = std::move(accumulators),
            .add_empty_groups = std::exchange(add_empty_groups_, nullptr)};
  }

  // It only shortens the input of a later step, so it may repeat groups.
  void AddEarly() {
    GroupingPlan early = PlanWith(TotalPlans());
    early.may_repeat_groups = true;
    FollowGrouping(early);
    steps_->Append(MakeHashAggregate(std::move(early), resources_));
  }

  void AddLast(std::vector<AccumulatorPlan> accumulators) {
    GroupingPlan last = PlanWith(std::move(accumulators));
    // Behind an exchange, it starts when all the earlier steps have ended.
    if (exchanges_ != nullptr) resources_.memory = whole_memory_;
    last.wanted_groups = plan_.wanted_groups;
    last.may_repeat_groups = plan_.may_repeat_groups;
    AddGrouping(std::move(last));
  }

  void AddGrouping(GroupingPlan grouping) {
    FollowGrouping(grouping);
    if (exchanges_ == nullptr)
      return steps_->Append(MakeHashAggregate(std::move(grouping), resources_));
    steps_->Append(MakeExchange(
        grouping.input, grouping.keys, types_, *exchanges_++, resources_.memory,
        [grouping, resources = resources_] { return MakeHashAggregate(grouping, resources); }));
  }

  // Later steps take that one's columns, and merge its totals.
  void FollowGrouping(const GroupingPlan& grouping) {
    types_ = grouping.OutputTypes();
    uint32_t column = 0;
    for (AvqKey& key : keys_) key.column = column++;
    for (Total& total : totals_) total = MergerOf(total, column++);
  }

  void AddSets() {
    auto sets =
        std::make_unique<GroupingSets>(types_, keys_, std::span(plan_.sets, plan_.set_count));
    types_.assign(sets->types().begin(), sets->types().end());
    keys_ = sets->OutputKeys();
    add_empty_groups_ = [sets = sets.get()](GroupTable& table) { sets->AddEmptyGroups(table); };
    steps_->Append(std::move(sets));
  }

  const AvqAggregatePlan& plan_;
  AvqResources resources_;
  size_t whole_memory_;
  const AvqExchange* exchanges_;
  std::unique_ptr<Pipeline> steps_ = std::make_unique<Pipeline>();

  std::vector<Type> types_;
  std::vector<AvqKey> keys_;
  std::vector<Total> totals_;
  std::function<void(GroupTable&)> add_empty_groups_;
};

}  // namespace

uint32_t ExchangesNeeded(const AvqAggregatePlan& plan) {
  const Sharing sharing = SharingOf(plan);
  return sharing == Sharing::kNone ? 0 : sharing == Sharing::kDistinctThenTotals ? 2 : 1;
}

std::unique_ptr<Operator> MakeAggregate(const AvqAggregatePlan& plan, AvqResources resources,
                                        const AvqExchange* exchanges) {
  return Builder(plan, resources, exchanges).Build();
}

}  // namespace avq::engine
