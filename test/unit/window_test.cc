// Seeded properties of windows: they agree with each function's definition, row by row.
#include "core/engine/window/window.h"

#include <gtest/gtest.h>

#include "sort_support.h"

namespace avq::engine::test {
namespace {

enum Column : int32_t { kPartition, kOrder, kWhole, kReal, kWord, kDecimal };
constexpr std::array kTypes{kText, kInt8, kInt4, kFloat8, kText, kNumeric};
constexpr std::array kKeys{AvqKey{kPartition, AVQ_SAME_BYTES, nullptr},
                           AvqKey{kOrder, AVQ_SAME_BYTES, nullptr}};

AvqWindowFunction Call(AvqWindowKind kind, Type type, int32_t argument = AVQ_NO_ARGUMENT,
                       int64_t number = 0, int32_t fallback = AVQ_NO_ARGUMENT) {
  return {kind,     type,   argument,
          fallback, number, {static_cast<uint32_t>(argument), number != 0, false, nullptr}};
}

AvqWindowPlan PlanOf(std::span<const AvqWindowFunction> calls, AvqFrameEdge start,
                     AvqFrameEdge end) {
  return {{kTypes.data(), kTypes.size()},
          kTypes.size(),
          kKeys.data(),
          2,
          1,
          start,
          end,
          false,
          calls.data(),
          static_cast<uint32_t>(calls.size())};
}

Records RandomRows(Random& random, size_t count, bool descending) {
  const uint64_t partition_rows = std::array{2, 30, 100000}[random() % 3];
  const uint64_t peers = std::array{1, 3, 200}[random() % 3];
  const bool nulls_first = random() % 2 == 0;
  const bool rises = random() % 3 == 0;
  const auto or_null = [&](const Cell& cell) { return random() % 6 == 0 ? kNull : cell; };
  Records rows;
  for (int64_t row = 0, partition = 0, order = 0; rows.size() < count; ++row) {
    if (random() % partition_rows == 0) std::tie(partition, order) = std::pair(partition + 1, 0);
    if (random() % peers == 0) order += static_cast<int64_t>(1 + random() % 3);
    const bool has_order = nulls_first ? order > 2 : order < 300;
    rows.push_back({partition == 0 ? kNull : std::to_string(partition),
                    has_order ? Cell(descending ? -order : order) : kNull,
                    or_null(rises ? row : static_cast<int64_t>(random() % 100) - 50),
                    or_null(static_cast<double>(random() % 10000) / 7),
                    or_null(std::string(random() % 30, 'x') + std::to_string(random() % 50)),
                    kNull});
  }
  return rows;
}

AvqFrameEdge RandomEdge(Random& random, bool by_values) {
  const auto offset = static_cast<int64_t>(random() % (random() % 3 == 0 ? 400 : 4));
  const std::array kinds{AVQ_EDGE_PARTITION, by_values ? AVQ_EDGE_PEERS : AVQ_EDGE_ROWS,
                         by_values ? AVQ_EDGE_VALUES : AVQ_EDGE_ROWS};
  return {kinds[random() % 3], random() % 2 == 0 ? offset : -offset};
}

// One row's results, from the definitions.
class Oracle {
 public:
  Oracle(const AvqWindowPlan& plan, const Records& rows, int64_t row)
      : plan_(plan), rows_(rows), row_(row) {
    for (int64_t other = 0; other < std::ssize(rows); ++other) {
      if (rows[other][kPartition] != rows[row][kPartition]) continue;
      const bool is_first = partition_.empty();
      partition_.push_back(other);
      before_ += Side({AVQ_EDGE_PEERS, 0}, other) < 0 ? 1 : 0;
      through_ += Side({AVQ_EDGE_PEERS, 0}, other) <= 0 ? 1 : 0;
      groups_ +=
          other <= row && (is_first || rows[other][kOrder] != rows[other - 1][kOrder]) ? 1 : 0;
      if (Side(plan.start, other) >= 0 && Side(plan.end, other) <= 0) frame_.push_back(other);
    }
  }

  Cell Result(const AvqWindowFunction& call) const {
    const int64_t size = std::ssize(partition_);
    const int64_t index = row_ - partition_[0];
    const auto at = [&](const std::vector<int64_t>& rows, int64_t place) {
      if (place >= 0 && place < std::ssize(rows)) return rows_[rows[place]][call.argument];
      return call.fallback == AVQ_NO_ARGUMENT ? kNull : rows_[row_][call.fallback];
    };
    switch (call.kind) {
      case AVQ_WINDOW_ROW_NUMBER:
        return index + 1;
      case AVQ_WINDOW_RANK:
        return before_ + 1;
      case AVQ_WINDOW_DENSE_RANK:
        return groups_;
      case AVQ_WINDOW_PERCENT_RANK:
        return static_cast<double>(before_) / static_cast<double>(std::max<int64_t>(size - 1, 1));
      case AVQ_WINDOW_CUME_DIST:
        return static_cast<double>(through_) / static_cast<double>(size);
      case AVQ_WINDOW_NTILE:
        return Bucket(index, size, call.number);
      case AVQ_WINDOW_LEAD:
        return at(partition_, index + call.number);
      case AVQ_WINDOW_NTH_VALUE:
        return at(frame_, call.number - 1);
      case AVQ_WINDOW_LAST_VALUE:
        return at(frame_, std::ssize(frame_) - 1);
      default:
        return Aggregate(call);
    }
  }

 private:
  static int64_t Bucket(int64_t index, int64_t size, int64_t buckets) {
    int64_t bucket = 0;
    for (; index >= 0; ++bucket) index -= size / buckets + (bucket < size % buckets ? 1 : 0);
    return bucket;
  }

  // Negative if the other row lies before the edge, and positive if after it.
  int64_t Side(AvqFrameEdge edge, int64_t other) const {
    if (edge.kind == AVQ_EDGE_PARTITION) return 0;
    if (edge.kind == AVQ_EDGE_ROWS) return other - row_ - edge.offset;
    const Cell& own = rows_[row_][kOrder];
    const Cell& value = rows_[other][kOrder];
    if (edge.kind == AVQ_EDGE_PEERS || own == kNull || value == kNull)
      return own == value ? 0 : other - row_;
    return (std::get<int64_t>(value) - std::get<int64_t>(own)) * (plan_.is_descending ? -1 : 1) -
           edge.offset;
  }

  Cell Aggregate(const AvqWindowFunction& call) const {
    if (call.argument == AVQ_NO_ARGUMENT) return std::ssize(frame_);
    int64_t count = 0;
    double sum = 0;
    const Cell* best = &kNull;
    for (const int64_t row : frame_) {
      const Cell& cell = rows_[row][call.argument];
      if (cell == kNull) continue;
      if (count++ == 0 || (call.order.descending ? *best < cell : cell < *best)) best = &cell;
      if (call.argument == kReal) sum += std::get<double>(cell);
      if (call.argument == kWhole) sum += static_cast<double>(std::get<int64_t>(cell));
    }
    if (call.kind == AVQ_WINDOW_COUNT) return count;
    if (count == 0 || call.kind == AVQ_WINDOW_EXTREME) return *best;
    if (call.argument == kWhole) return static_cast<int64_t>(sum);
    return call.kind == AVQ_WINDOW_SUM ? sum : sum / static_cast<double>(count);
  }

  const AvqWindowPlan& plan_;
  const Records& rows_;
  int64_t row_;
  std::vector<int64_t> partition_;
  std::vector<int64_t> frame_;
  int64_t before_ = 0;
  int64_t through_ = 0;
  int64_t groups_ = 0;
};

AvqWindowFunction RandomCall(Random& random) {
  const auto number = static_cast<int64_t>(1 + random() % (random() % 2 == 0 ? 3 : 300));
  const std::array calls{Call(AVQ_WINDOW_ROW_NUMBER, kInt8),
                         Call(AVQ_WINDOW_RANK, kInt8),
                         Call(AVQ_WINDOW_DENSE_RANK, kInt8),
                         Call(AVQ_WINDOW_PERCENT_RANK, kFloat8),
                         Call(AVQ_WINDOW_CUME_DIST, kFloat8),
                         Call(AVQ_WINDOW_NTILE, kInt4, AVQ_NO_ARGUMENT, number),
                         Call(AVQ_WINDOW_LEAD, kInt4, kWhole, number),
                         Call(AVQ_WINDOW_LEAD, kText, kWord, -number, kPartition),
                         Call(AVQ_WINDOW_NTH_VALUE, kText, kWord, number),
                         Call(AVQ_WINDOW_LAST_VALUE, kText, kWord),
                         Call(AVQ_WINDOW_COUNT, kInt8),
                         Call(AVQ_WINDOW_COUNT, kInt8, kWord),
                         Call(AVQ_WINDOW_SUM, kInt8, kWhole),
                         Call(AVQ_WINDOW_SUM, kFloat8, kReal),
                         Call(AVQ_WINDOW_AVERAGE, kFloat8, kReal),
                         Call(AVQ_WINDOW_EXTREME, kInt4, kWhole),
                         Call(AVQ_WINDOW_EXTREME, kInt4, kWhole),
                         Call(AVQ_WINDOW_EXTREME, kText, kWord, 1)};
  return calls[random() % calls.size()];
}

TEST(Window, AgreesWithTheDefinitions) {
  MockHost host;
  uint64_t spills = 0;
  for (uint64_t seed = 0; seed < 600; ++seed) {
    Random random(seed);
    std::vector<AvqWindowFunction> calls(1 + random() % 2);
    for (AvqWindowFunction& call : calls) call = RandomCall(random);
    const AvqFrameEdge start = RandomEdge(random, seed % 2 == 0);
    AvqWindowPlan plan = PlanOf(calls, start, RandomEdge(random, seed % 2 == 0));
    plan.is_descending = random() % 2 == 0;
    const Records rows = RandomRows(random, random() % 500, plan.is_descending);
    Records expected = rows;
    for (int64_t row = 0; row < std::ssize(rows); ++row) {
      const Oracle oracle(plan, rows, row);
      for (const AvqWindowFunction& call : calls) expected[row].push_back(oracle.Result(call));
    }
    const auto window =
        MakeWindow(plan, host.resources(std::array{1000, 20000, 1000000}[random() % 3]));
    const ChunkOptions chunks{static_cast<uint32_t>(1 + random() % 200), seed % 3 == 0,
                              seed % 5 == 0};
    ASSERT_EQ(FirstDifference(RunOperator(*window, kTypes, rows, chunks), expected), -1)
        << "seed " << seed;
    ASSERT_EQ(host.open_files(), 0U);
    spills += window->usage().spills;
  }
  EXPECT_GT(spills, 0U);
}

Records OnePartition(Column column, const std::vector<Cell>& cells) {
  Records rows(cells.size(), Record(kTypes.size()));
  for (size_t row = 0; row < rows.size(); ++row) rows[row][column] = cells[row];
  return rows;
}

TEST(Window, ShowsTheDecimalsOfTheFrame) {
  MockHost host;
  const std::array calls{Call(AVQ_WINDOW_SUM, kNumeric, kDecimal),
                         Call(AVQ_WINDOW_AVERAGE, kNumeric, kDecimal)};
  const AvqWindowPlan plan = PlanOf(calls, {AVQ_EDGE_ROWS, -1}, {AVQ_EDGE_ROWS, 0});
  const std::vector<std::array<std::string, 3>> cases{
      {"1.250", "1.250", "1.25000000000000000000"},
      {"2", "3.250", "1.6250000000000000"},
      {"-7", "-5", "-2.5000000000000000"},
      {"100000000000000000000.5", "99999999999999999993.5", "49999999999999999996.8"},
      {"Infinity", "Infinity", "Infinity"},
      {"-Infinity", "NaN", "NaN"},
      {"4", "-Infinity", "-Infinity"},
      {"6", "10", "5.0000000000000000"}};
  std::vector<Cell> values;
  values.reserve(cases.size());
  for (const auto& texts : cases) values.emplace_back(texts[0]);
  const Records output =
      RunOperator(*MakeWindow(plan, host.resources()), kTypes, OnePartition(kDecimal, values));
  for (size_t row = 0; row < cases.size(); ++row)
    for (size_t i = 0; i < 3; ++i)
      EXPECT_EQ(std::get<std::string>(output[row][kDecimal + i]), cases[row][i]);
}

TEST(Window, GivesTheRowsBeforeAnOverflow) {
  MockHost host;
  const std::array calls{Call(AVQ_WINDOW_SUM, kFloat8, kReal)};
  const AvqWindowPlan plan = PlanOf(calls, {}, {AVQ_EDGE_ROWS, 0});
  const Records rows = OnePartition(kReal, {1.0, 1e308, 1e308, 1.0});
  const auto window = MakeWindow(plan, host.resources());
  RecordChunks input(kTypes, rows);
  input.Advance();
  window->Add(input);
  EXPECT_EQ(window->Next()->size(), 2U);
  EXPECT_EQ(Guarded([&] { window->Next(); }), AVQ_FLOAT_OVERFLOW);
}

TEST(Window, SpillsOnlyWhatItMustKeep) {
  constexpr size_t kMemory = 64 << 10;
  const Records rows = OnePartition(kWord, std::vector<Cell>(20000, std::string(50, 'x')));
  const std::array calls{Call(AVQ_WINDOW_NTH_VALUE, kText, kWord, 1),
                         Call(AVQ_WINDOW_LEAD, kText, kWord, -2),
                         Call(AVQ_WINDOW_EXTREME, kText, kWord)};
  for (const AvqEdgeKind end : {AVQ_EDGE_ROWS, AVQ_EDGE_PARTITION}) {
    MockHost host;
    const AvqWindowPlan plan = PlanOf(calls, {}, {end, 0});
    const auto window = MakeWindow(plan, host.resources(kMemory));
    EXPECT_EQ(RunOperator(*window, kTypes, rows).size(), rows.size());
    EXPECT_LE(window->usage().peak_memory, kMemory);
    EXPECT_EQ(host.bytes_written > 0, end == AVQ_EDGE_PARTITION);
  }
}

}  // namespace
}  // namespace avq::engine::test
