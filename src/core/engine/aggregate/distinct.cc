// The detour of a call's rows, and totals of distinct values.
#include "core/engine/aggregate/whole_groups.h"
#include "core/engine/sort/sort.h"

namespace avq::engine {
namespace {

// Puts back the group's number, which need not be hashed if there is only one.
class InOnlyGroup final : public Operator {
 public:
  explicit InOnlyGroup(Types types) : output_(types) {
    number_.StartConstant(1, false);
    output_.SetVector(0, number_);
    for (uint32_t column = 1; column < types.size(); ++column)
      output_.SetColumn(column, column - 1);
  }

  void Add(Chunk& chunk) override {
    output_.Show(chunk);
    is_new_ = true;
  }
  void Finish() override {}
  Chunk* Next() override { return std::exchange(is_new_, false) ? &output_ : nullptr; }
  Types types() const override { return output_.types(); }

 private:
  Vector number_{kInt4};
  Rearrangement output_;
  bool is_new_ = false;
};

class Distinct final : public Accumulator {
 public:
  Distinct(const AvqAggregateCall& call, const std::vector<Total>& totals, Types types,
           std::unique_ptr<Operator> step)
      : detour_(call, types, std::move(step)) {
    for (const Total& total : totals) totals_.push_back(MakeAccumulator(total, types));
  }

  void Add(const Grouping& grouping, Chunk& chunk) override {
    end_ = grouping.end;
    detour_.Add(grouping, chunk);
  }

  void Finish(uint32_t end) override {
    while (Chunk* chunk = detour_.Next()) {
      const Grouping grouping = GroupingOf(detour_.groups(), end);
      for (const auto& total : totals_) total->Add(grouping, *chunk);
    }
    for (const auto& total : totals_) total->Finish(end);
  }

  void Read(uint32_t output, Ints groups, Vector& out) override {
    totals_[output]->Read(0, groups, out);
  }
  // The totals come into being only at the end, so this is what they are likely to take.
  size_t memory() const override { return size_t{end_} * totals_.size() * 2 * sizeof(uint64_t); }
  AvqUsage usage() const override { return detour_.usage(); }

 private:
  Detour detour_;
  std::vector<std::unique_ptr<Accumulator>> totals_;
  uint32_t end_ = 0;
};

}  // namespace

std::vector<Type> Detour::TypesFor(const AvqAggregateCall& call, Types input) {
  std::vector<Type> types{kInt4};
  for (const uint32_t column : std::span(call.arguments, call.argument_count))
    types.push_back(input[column]);
  return types;
}

std::vector<AvqKey> Detour::KeysFor(const AvqAggregateCall& call) {
  std::vector<AvqKey> keys{{0, AVQ_SAME_BYTES, nullptr}};
  for (const AvqKey& key : std::span(call.distinct, call.argument_count)) {
    AVQ_ASSERT(key.column + 1 == keys.size());
    keys.push_back({key.column + 1, key.equality, key.server});
  }
  return keys;
}

std::unique_ptr<Operator> Detour::SortFor(const AvqAggregateCall& call, Types types,
                                          AvqResources resources) {
  std::vector<AvqSortKey> keys{{0, false, false, nullptr}};
  for (const AvqSortKey& key : std::span(call.order, call.order_count))
    keys.push_back({key.column + 1, key.descending, key.nulls_first, key.server});
  return MakeSort(types, keys, resources);
}

Detour::Detour(const AvqAggregateCall& call, Types types, std::unique_ptr<Operator> step)
    : step_(std::move(step)), rows_(types) {
  rows_.SetVector(0, numbers_);
  for (uint32_t i = 0; i < call.argument_count; ++i) rows_.SetColumn(i + 1, call.arguments[i]);
}

void Detour::Add(const Grouping& grouping, Chunk& chunk) {
  std::ranges::copy(grouping.groups, numbers_.StartIntegers(chunk.size()));
  rows_.Show(chunk);
  step_->Add(rows_);
  CheckArgument(step_->Next() == nullptr, "a detour gives out rows before its input ends");
}

Chunk* Detour::Next() {
  if (!std::exchange(is_finished_, true)) step_->Finish();
  Chunk* chunk = step_->Next();
  size_ = chunk != nullptr ? chunk->size() : 0;
  if (chunk != nullptr) std::copy_n(chunk->Column(0).integers(), size_, groups_.get());
  return chunk;
}

// The server sorts distinct values, so floats must be added in that order to round alike.
AccumulatorPlan PlanOfDistinct(const AvqAggregateCall& call, std::vector<Total> totals,
                               bool has_keys, Types input) {
  const std::vector<Type> types = Detour::TypesFor(call, input);
  const bool sorts = std::ranges::any_of(totals, [](const Total& total) {
    return total.kind >= TotalKind::kFloatSum && total.kind <= TotalKind::kRegression;
  });
  AccumulatorPlan plan{{}, sorts ? 2U : 1U, {}};
  for (const Total& total : totals) plan.outputs.push_back(TypeOfTotal(total, types));
  plan.make = [&call, totals = std::move(totals), types, sorts, has_keys](AvqResources resources) {
    auto steps = std::make_unique<Pipeline>();
    std::vector<AvqKey> keys = Detour::KeysFor(call);
    if (!has_keys) keys.erase(keys.begin());
    steps->Append(MakeHashAggregate({types, keys}, resources));
    if (!has_keys) steps->Append(std::make_unique<InOnlyGroup>(types));
    if (sorts) steps->Append(Detour::SortFor(call, types, resources));
    return std::make_unique<Distinct>(call, totals, types, std::move(steps));
  };
  return plan;
}

}  // namespace avq::engine
