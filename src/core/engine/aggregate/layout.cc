#include "core/engine/aggregate/layout.h"

#include "core/engine/aggregate/totals.h"
#include "core/engine/aggregate/whole_groups.h"

namespace avq::engine {
namespace {

bool IsRank(const AvqAggregateCall& call) {
  return call.kind >= AVQ_AGGREGATE_DISCRETE_PERCENTILE && call.kind <= AVQ_AGGREGATE_MODE;
}

bool ShareOrder(const AvqAggregateCall& one, const AvqAggregateCall& other) {
  return ShareDistinctRows(one, other) && one.order->descending == other.order->descending &&
         one.order->server == other.order->server;
}

// Adds the totals that one call needs to a list. Its result counts them from the list's start.
class TotalFinder {
 public:
  TotalFinder(const AvqAggregateCall& call, Types input, std::vector<Total>& totals)
      : call_(call), totals_(totals) {
    for (uint32_t i = 0; i < call.argument_count; ++i)
      columns_.at(i) = call.distinct != nullptr ? i + 1 : call.arguments[i];
    if (call.argument_count > 0) type_ = input[call.arguments[0]];
  }

  Result Find() {
    switch (call_.kind) {
      case AVQ_AGGREGATE_COUNT_ROWS:
        return Alone(Result::kTotal, {TotalKind::kRows});
      case AVQ_AGGREGATE_FIRST:
        return Alone(Result::kTotal, Of(TotalKind::kFirst));
      case AVQ_AGGREGATE_COUNT:
        return Counted(Result::kCount, {TotalKind::kRows});
      case AVQ_AGGREGATE_SUM:
        return Counted(Result::kTotalOrNull, Sum());
      case AVQ_AGGREGATE_AVERAGE:
        return type_.kind == AVQ_KIND_FLOAT ? Alone(Result::kFloatAverage, Of(TotalKind::kMean))
                                            : Counted(Result::kExactAverage, Sum());
      case AVQ_AGGREGATE_EXTREME:
        return Extreme();
      case AVQ_AGGREGATE_BIT_AND:
        return Counted(Result::kTotalOrNull, Of(TotalKind::kBitAnd));
      case AVQ_AGGREGATE_BIT_OR:
        return Counted(Result::kTotalOrNull, Of(TotalKind::kBitOr));
      case AVQ_AGGREGATE_BIT_XOR:
        return Counted(Result::kTotalOrNull, Of(TotalKind::kBitXor));
      case AVQ_AGGREGATE_MOMENTS:
        return Alone(Result::kFromState, Of(TotalKind::kMoments));
      case AVQ_AGGREGATE_REGRESSION:
        return Alone(Result::kFromState, {TotalKind::kRegression, columns_});
      default:
        AVQ_ASSERT(call_.kind == AVQ_AGGREGATE_EXACT_MOMENTS);
        Result result = Counted(Result::kFromExactSums, Of(TotalKind::kExactSum));
        result.squares = PlaceOf({TotalKind::kExactSum, {columns_[1], 0}});
        return result;
    }
  }

 private:
  Total Of(TotalKind kind) const { return {kind, {columns_[0], 0}}; }

  Total Sum() const {
    if (type_.kind == AVQ_KIND_FLOAT) return Of(TotalKind::kFloatSum);
    return Of(type_.kind == AVQ_KIND_INTEGER && type_.length < 8 ? TotalKind::kSmallSum
                                                                 : TotalKind::kExactSum);
  }

  Result Extreme() {
    const Total total{TotalKind::kExtreme,
                      {columns_[0], 0},
                      call_.order->descending,
                      call_.ties_are_identical,
                      call_.order->server};
    return ExtremeKnowsNoRows(type_, total) ? Alone(Result::kTotal, total)
                                            : Counted(Result::kTotalOrNull, total);
  }

  uint32_t PlaceOf(const Total& total) {
    const auto place = static_cast<uint32_t>(std::ranges::find(totals_, total) - totals_.begin());
    if (place == totals_.size()) totals_.push_back(total);
    return place;
  }

  Result Alone(Result::Kind kind, const Total& total) {
    return {.kind = kind, .type = call_.result, .total = PlaceOf(total), .call = &call_};
  }

  Result Counted(Result::Kind kind, const Total& total) {
    Result result = Alone(kind, total);
    result.rows = PlaceOf({TotalKind::kRows});
    result.nulls = PlaceOf(Of(TotalKind::kNulls));
    return result;
  }

  const AvqAggregateCall& call_;
  std::vector<Total>& totals_;
  std::array<uint32_t, 2> columns_{};
  Type type_{};
};

// Adds an item that is made from the call, unless one suits it.
template <typename T, typename Suits>
T& ItemFor(std::vector<T>& items, Suits suits) {
  const auto found = std::ranges::find_if(items, suits);
  return found != items.end() ? *found : items.emplace_back();
}

}  // namespace

bool ShareDistinctRows(const AvqAggregateCall& one, const AvqAggregateCall& other) {
  if (one.distinct == nullptr || other.distinct == nullptr ||
      one.argument_count != other.argument_count)
    return false;
  for (uint32_t i = 0; i < one.argument_count; ++i) {
    if (one.arguments[i] != other.arguments[i] ||
        one.distinct[i].equality != other.distinct[i].equality ||
        one.distinct[i].server != other.distinct[i].server)
      return false;
  }
  return true;
}

AggregateLayout::AggregateLayout(const AvqAggregatePlan& plan) {
  const Types input = TypesOf(plan.input);
  const std::span calls(plan.calls, plan.call_count);
  const auto totals_of = [&](const AvqAggregateCall& call) -> std::vector<Total>& {
    if (call.distinct == nullptr) return totals;
    DistinctTotals& shared = ItemFor(distinct, [&](const DistinctTotals& known) {
      return ShareDistinctRows(*known.call, call);
    });
    if (shared.totals.empty()) shared.call = &call;
    return shared.totals;
  };

  for (uint32_t key = 0; key < plan.key_count; ++key)
    results.push_back({Result::kTotal, input[plan.keys[key].column], key});
  for (const AvqAggregateCall& call : calls) {
    if (call.kind < AVQ_AGGREGATE_DISCRETE_PERCENTILE) {
      results.push_back(TotalFinder(call, input, totals_of(call)).Find());
      continue;
    }
    results.push_back({.kind = call.kind == AVQ_AGGREGATE_BY_SET ? Result::kBySet : Result::kTotal,
                       .type = call.result,
                       .total = plan.key_count,
                       .call = &call});
    if (call.kind == AVQ_AGGREGATE_SERVER) server.push_back(&call);
    if (IsRank(call))
      ItemFor(ranks, [&](const auto& known) {
        return ShareOrder(*known[0], call);
      }).push_back(&call);
  }

  // Only now is it known where each accumulator's outputs start.
  uint32_t next = plan.key_count + (plan.set_count > 0 ? 1 : 0);
  const auto place_totals = [&](const std::vector<Total>& list) {
    for (Result& result : std::span(results).subspan(plan.key_count)) {
      if (result.call->kind >= AVQ_AGGREGATE_DISCRETE_PERCENTILE ||
          &totals_of(*result.call) != &list)
        continue;
      for (uint32_t* column : {&result.total, &result.rows, &result.nulls, &result.squares})
        *column += next;
    }
    next += static_cast<uint32_t>(list.size());
  };
  const auto place_calls = [&](const std::vector<const AvqAggregateCall*>& list) {
    for (const AvqAggregateCall* call : list)
      results[plan.key_count + (call - plan.calls)].total = next++;
  };
  place_totals(totals);
  for (const DistinctTotals& shared : distinct) place_totals(shared.totals);
  std::ranges::for_each(ranks, place_calls);
  place_calls(server);
}

std::vector<AccumulatorPlan> AggregateLayout::Accumulators(bool has_keys, Types input) const {
  std::vector<AccumulatorPlan> plans;
  plans.reserve(totals.size());
  for (const Total& total : totals) plans.push_back(PlanOfTotal(total, input));
  for (const DistinctTotals& shared : distinct)
    plans.push_back(PlanOfDistinct(*shared.call, shared.totals, has_keys, input));
  for (const auto& calls : ranks) plans.push_back(PlanOfRanks(calls, input));
  for (const AvqAggregateCall* call : server)
    plans.push_back(PlanOfServerAggregate(*call, has_keys, input));
  return plans;
}

}  // namespace avq::engine
