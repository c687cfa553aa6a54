// Percentiles and modes. Each group's values are counted first, so only distinct ones are sorted.
#include <cmath>

#include "core/engine/aggregate/whole_groups.h"

namespace avq::engine {
namespace {

enum Column : uint32_t { kGroup, kValue, kCount };

class Ranks final : public Accumulator {
 public:
  Ranks(const std::vector<const AvqAggregateCall*>& calls, Types types,
        std::unique_ptr<Operator> step)
      : column_(calls[0]->arguments[0]),
        detour_(*calls[0], types, std::move(step)),
        picked_(types[kValue]) {
    for (const AvqAggregateCall* call : calls)
      outputs_.push_back({call, StoredColumn(types[kValue]), Cells<double>(), 0});
  }

  void Add(const Grouping& grouping, Chunk& chunk) override {
    ForEachValue(grouping, chunk.Column(column_).nulls(), counts_.Until(grouping.end),
                 [](int64_t& count, uint32_t) { ++count; });
    detour_.Add(grouping, chunk);
  }

  void Finish(uint32_t end) override {
    counts_.Until(end);
    for (Output& output : outputs_) {
      output.values.Extend(end);
      if (output.call->kind == AVQ_AGGREGATE_CONTINUOUS_PERCENTILE) output.uppers.Until(end);
    }
    while (Chunk* chunk = detour_.Next()) Take(*chunk);
  }

  void Read(uint32_t index, Ints groups, Vector& out) override {
    const Output& output = outputs_[index];
    output.values.Read(groups, out);
    if (output.call->kind == AVQ_AGGREGATE_CONTINUOUS_PERCENTILE) {
      Datum* results = out.StartDatums(out.size());
      for (size_t row = 0; row < groups.size(); ++row)
        results[row] = DatumOf(Between(output, groups[row]));
    }
    uint8_t* nulls = out.StartNulls();
    for (size_t row = 0; row < groups.size(); ++row) nulls[row] = counts_[groups[row]] == 0 ? 1 : 0;
    out.SetNulls(nulls);
  }

  // The results come into being only at the end, so this is what they are likely to take.
  size_t memory() const override { return counts_.memory() * (1 + 2 * outputs_.size()); }
  AvqUsage usage() const override { return detour_.usage(); }

 private:
  struct Output {
    const AvqAggregateCall* call;
    StoredColumn values;
    Cells<double> uppers;  // of a continuous percentile, whose `values` are the lower neighbours
    int64_t most;          // of a mode, the highest count so far in the current group
  };

  // From 0, and between two rows if it is continuous.
  double Place(const Output& output, uint32_t group) const {
    const auto count = static_cast<double>(counts_[group]);
    if (output.call->kind == AVQ_AGGREGATE_CONTINUOUS_PERCENTILE)
      return output.call->fraction * (count - 1);
    return std::max(std::ceil(output.call->fraction * count) - 1, 0.0);
  }

  double Between(const Output& output, uint32_t group) const {
    const double place = Place(output, group);
    const auto lower = FloatOf<double>(output.values.words()[group]);
    if (place == std::floor(place)) return lower;
    return lower + (place - std::floor(place)) * (output.uppers[group] - lower);
  }

  // Whether the value at the group's next `count` places is the output's.
  bool Picks(Output& output, Vector& values, uint32_t row, int64_t count) {
    if (output.call->kind == AVQ_AGGREGATE_MODE) {
      if (passed_ > 0 && count <= output.most) return false;
      output.most = count;
      return true;
    }
    const auto covers = [&](double place) {
      return static_cast<int64_t>(place) >= passed_ &&
             static_cast<int64_t>(place) < passed_ + count;
    };
    const double place = Place(output, group_);
    if (output.uppers.size() > 0 && covers(std::ceil(place)))
      output.uppers[group_] = FloatOf<double>(values.datums()[row]);
    return covers(place);
  }

  void Take(Chunk& chunk) {
    Vector& values = chunk.Column(kValue);
    const int64_t* counts = chunk.Column(kCount).integers();
    const Ints groups = detour_.groups();
    std::vector<std::vector<uint16_t>> picks(outputs_.size());
    for (uint32_t row = 0; row < chunk.size(); ++row) {
      if (IsNull(values.nulls(), row)) continue;
      if (std::exchange(group_, groups[row]) != groups[row]) passed_ = 0;
      for (size_t i = 0; i < outputs_.size(); ++i) {
        if (!Picks(outputs_[i], values, row, counts[row])) continue;
        if (!picks[i].empty() && groups[picks[i].back()] == group_) picks[i].pop_back();
        picks[i].push_back(static_cast<uint16_t>(row));
      }
      passed_ += counts[row];
    }
    for (size_t i = 0; i < outputs_.size(); ++i) {
      std::vector<uint32_t> places;
      for (const uint16_t row : picks[i]) places.push_back(groups[row]);
      picked_.Gather(values, picks[i]);
      outputs_[i].values.Put(places, picked_);
    }
  }

  uint32_t column_;
  Detour detour_;
  Cells<int64_t> counts_;
  std::vector<Output> outputs_;
  Vector picked_;
  uint32_t group_ = 0;
  int64_t passed_ = 0;  // of its values
};

}  // namespace

AccumulatorPlan PlanOfRanks(std::vector<const AvqAggregateCall*> calls, Types input) {
  const std::vector<Type> types = Detour::TypesFor(*calls[0], input);
  std::vector<Type> outputs(calls.size(), types[kValue]);
  return {std::move(outputs), 2, [calls = std::move(calls), types](AvqResources resources) {
            GroupingPlan counting{
                types, Detour::KeysFor(*calls[0]), {PlanOfTotal({TotalKind::kRows}, types)}};
            const std::vector<Type> counted = counting.OutputTypes();
            auto steps = std::make_unique<Pipeline>();
            steps->Append(MakeHashAggregate(std::move(counting), resources));
            steps->Append(Detour::SortFor(*calls[0], counted, resources));
            return std::make_unique<Ranks>(calls, types, std::move(steps));
          }};
}

}  // namespace avq::engine
