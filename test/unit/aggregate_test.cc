// The engine's aggregation, against a map of the groups' rows.
#include <gtest/gtest.h>

#include <map>
#include <numeric>
#include <random>
#include <set>

#include "core/engine/aggregate/aggregate.h"
#include "core/engine/data/big_decimal.h"
#include "core/engine/host.h"
#include "engine_support.h"

namespace avq::engine::test {
namespace {

enum : uint32_t { kSmall, kWide, kWord, kValue };
constexpr std::array kTypes{kInt4, kInt8, kText, kInt4};
constexpr size_t kLittleMemory = size_t{64} << 10;
constexpr size_t kMuchMemory = size_t{1} << 30;

Records SomeRows(size_t count, uint32_t spread) {
  std::mt19937_64 random(spread);
  const auto or_null = [&](const Cell& cell) { return random() % 11 == 0 ? kNull : cell; };
  const auto below = [&](uint32_t end) { return static_cast<int64_t>(random() % end); };
  Records records;
  while (records.size() < count) {
    records.push_back({or_null(below(7) - 3), or_null(below(spread) << 40),
                       or_null(std::string(below(3) * 70, 'x') + std::to_string(below(spread))),
                       or_null(below(200) - 100)});
  }
  return records;
}

// count(*), count(value), sum(value), min(word) and count(DISTINCT value); then perhaps the median.
class Query {
 public:
  Query(const std::vector<uint32_t>& keys, uint32_t call_count) {
    for (const uint32_t column : keys) keys_.push_back({column, AVQ_SAME_BYTES, nullptr});
    Add(AVQ_AGGREGATE_COUNT_ROWS, kInt8, nullptr);
    Add(AVQ_AGGREGATE_COUNT, kInt8, &value_);
    Add(AVQ_AGGREGATE_SUM, kInt8, &value_);
    Add(AVQ_AGGREGATE_EXTREME, kText, &word_);
    Add(AVQ_AGGREGATE_COUNT, kInt8, &value_).distinct = &distinct_;
    Add(AVQ_AGGREGATE_DISCRETE_PERCENTILE, kInt4, &value_).distinct = &distinct_;
    plan.input = {kTypes.data(), kTypes.size()};
    plan.keys = keys_.data();
    plan.key_count = static_cast<uint32_t>(keys_.size());
    plan.calls = calls_.data();
    plan.call_count = call_count;
  }

  Records Expected(const Records& input, uint64_t set = UINT64_MAX) const {
    std::map<Record, Records> groups;
    if (keys_.empty() || set == 0) groups[Record(keys_.size())];
    for (const Record& row : input) {
      Record key;
      for (const AvqKey& part : keys_)
        key.push_back((set >> key.size() & 1) != 0 ? row[part.column] : kNull);
      groups[key].push_back(row);
    }
    Records expected;
    for (const auto& [key, rows] : groups) {
      const Record results = ResultsOf(rows);
      Record& record = expected.emplace_back(key);
      record.insert(record.end(), results.begin(), results.begin() + plan.call_count);
    }
    return expected;
  }

  AvqAggregatePlan plan{};

 private:
  AvqAggregateCall& Add(AvqAggregateKind kind, Type result, const uint32_t* argument) {
    AvqAggregateCall& call = calls_.emplace_back();
    call.kind = kind;
    call.result = result;
    call.arguments = argument;
    call.argument_count = argument != nullptr ? 1 : 0;
    call.order = &order_;
    call.order_count = 1;
    call.fraction = 0.5;
    return call;
  }

  static Record ResultsOf(const Records& rows) {
    std::vector<int64_t> values;
    std::set<std::string> words;
    for (const Record& row : rows) {
      if (row[kValue] != kNull) values.push_back(std::get<int64_t>(row[kValue]));
      if (row[kWord] != kNull) words.insert(std::get<std::string>(row[kWord]));
    }
    std::ranges::sort(values);
    const auto size_of = [](const auto& items) { return static_cast<int64_t>(items.size()); };
    return {
        size_of(rows),
        size_of(values),
        values.empty() ? kNull : Cell(std::accumulate(values.begin(), values.end(), int64_t{0})),
        words.empty() ? kNull : Cell(*words.begin()),
        size_of(std::set(values.begin(), values.end())),
        values.empty() ? kNull : Cell(values[(values.size() - 1) / 2])};
  }

  uint32_t value_ = kValue;
  uint32_t word_ = kWord;
  AvqKey distinct_{0, AVQ_SAME_BYTES, nullptr};
  AvqSortKey order_{0, false, false, nullptr};
  std::vector<AvqKey> keys_;
  std::vector<AvqAggregateCall> calls_;
};

Records Sorted(Records records) {
  std::ranges::sort(records);
  return records;
}

TEST(AggregateTest, KeysOfEveryWidthInAnyMemory) {
  for (const std::vector<uint32_t>& keys : std::vector<std::vector<uint32_t>>{
           {}, {kSmall}, {kWide}, {kWord}, {kWord, kSmall}, {kSmall, kWide, kWord}}) {
    for (const uint32_t spread : {5U, 4000U}) {
      const Records input = SomeRows(6000, spread);
      const Query query(keys, 6);
      const Records expected = query.Expected(input);
      for (const size_t memory : {kLittleMemory, kMuchMemory}) {
        MockHost host;
        const auto step = MakeAggregate(query.plan, host.resources(memory), nullptr);
        const ChunkOptions options{.coded = memory == kMuchMemory, .toasted = spread == 5};
        ASSERT_EQ(Sorted(RunOperator(*step, kTypes, input, options)), expected);
        if (expected.size() > 2 * kVectorSize) {
          EXPECT_EQ(step->usage().spills > 0, memory == kLittleMemory);
        }
        EXPECT_EQ(host.open_files(), 0U);
      }
    }
  }
}

TEST(AggregateTest, GroupingSetsHaveTheirEmptyGroups) {
  const std::array<uint64_t, 4> sets{3, 1, 0, 0};
  for (const size_t rows : {0, 5000}) {
    for (const uint32_t call_count : {4, 6}) {
      MockHost host;
      const Records input = SomeRows(rows, 900);
      Query query({kSmall, kWord}, call_count);
      query.plan.sets = sets.data();
      query.plan.set_count = sets.size();
      Records expected;
      for (const uint64_t set : sets)
        std::ranges::copy(query.Expected(input, set), std::back_inserter(expected));
      const auto step = MakeAggregate(query.plan, host.resources(kLittleMemory), nullptr);
      EXPECT_EQ(Sorted(RunOperator(*step, kTypes, input)), Sorted(expected));
    }
  }
}

TEST(AggregateTest, WantedGroupsAreWholeAndSpillNothing) {
  MockHost host;
  const Records input = SomeRows(9000, 4000);
  Query query({kWide}, 4);
  query.plan.wanted_groups = 10;
  const Records all = query.Expected(input);
  const auto step = MakeAggregate(query.plan, host.resources(kLittleMemory), nullptr);
  const Records some = Sorted(RunOperator(*step, kTypes, input));
  EXPECT_TRUE(some.size() >= 10 && some.size() < all.size() / 2);
  EXPECT_TRUE(std::ranges::includes(all, some));
  EXPECT_EQ(host.bytes_written, 0U);
}

TEST(AggregateTest, StopsAtAnyFailureOfTheHost) {
  const Records input = SomeRows(3000, 4000);
  const Query query({kWord}, 6);
  for (uint64_t failing = 1; failing < 400; failing += failing / 2 + 1) {
    MockHost host;
    host.failing_call = failing;
    const auto step = MakeAggregate(query.plan, host.resources(kLittleMemory), nullptr);
    EXPECT_THROW(RunOperator(*step, kTypes, input), Error);
  }
}

// A stage of an exchange. It has the one process's part twice, as if another had had the same rows.
struct MockStage {
  std::vector<uint8_t> part;
  uint32_t claimed = 0;
};

AvqHost HostWithExchanges() {
  AvqHost host = Host();
  host.publish_part = [](void* stage, const void* bytes, size_t size) {
    const auto* first = static_cast<const uint8_t*>(bytes);
    if (first != nullptr) static_cast<MockStage*>(stage)->part.assign(first, first + size);
    return first != nullptr;
  };
  host.open_part = [](void* stage, uint32_t /*process*/, AvqPart* part) {
    const std::vector<uint8_t>& bytes = static_cast<MockStage*>(stage)->part;
    *part = {nullptr, bytes.data(), bytes.size()};
    return true;
  };
  host.claim_partition = [](void* stage, uint32_t* partition) {
    *partition = static_cast<MockStage*>(stage)->claimed++;
    return true;
  };
  return host;
}

TEST(AggregateTest, ExchangesMergeTheRowsOfAllProcesses) {
  const Records input = SomeRows(200, 5);
  Records twice = input;
  twice.insert(twice.end(), input.begin(), input.end());
  for (const uint32_t call_count : {4, 5, 6}) {
    MockHost mock;
    const AvqHost host = HostWithExchanges();
    SetHost(&host);
    const Query query({kSmall, kWide}, call_count);
    std::array<MockStage, AVQ_MAX_EXCHANGES> stages;
    const std::array exchanges{AvqExchange{&stages[0], &mock, 2, false},
                               AvqExchange{&stages[1], &mock, 1, false}};
    const auto step = MakeAggregate(query.plan, mock.resources(kLittleMemory), exchanges.data());
    EXPECT_EQ(ExchangesNeeded(query.plan), call_count == 5 ? 2U : 1U);
    EXPECT_EQ(Sorted(RunOperator(*step, kTypes, input)), query.Expected(twice));
  }
}

// The expected digits are those that the server's avg() gives.
TEST(BigDecimalTest, AveragesRoundAsTheServersDo) {
  struct Case {
    std::vector<std::string> terms;
    int64_t count;
    std::string average;
  };
  for (const Case& test :
       std::vector<Case>{{{"1", "1"}, 3, "0.66666666666666666667"},
                         {{"-10", "0.5"}, 2, "-4.7500000000000000"},
                         {{"7", "-7.00"}, 2, "0.00000000000000000000"},
                         {{"99999999999999999999", "2"}, 2, "50000000000000000001"}}) {
    Arena arena;
    BigDecimal sum;
    for (const std::string& term : test.terms) sum.Add(DatumOfCell(kNumeric, term, arena));
    sum.Divide(test.count);
    EXPECT_EQ(CellOfDatum(kNumeric, sum.Write(arena)), Cell(test.average));
  }
}

}  // namespace
}  // namespace avq::engine::test
