// The interpreter around the kernels: which rows reach the server, and how many are taken at once.
// sql/kernels.sql compares the kernels themselves with the server's functions.
#include <gtest/gtest.h>

#include "core/engine/kernels/calendar.h"
#include "expression_support.h"

namespace avq::engine::test {
namespace {

class ProjectionTest : public testing::Test {
 protected:
  // A row number, that modulo 10, and a string of that.
  static Records Rows(int64_t count, int64_t distinct_strings = 10, size_t padding = 0) {
    Records records;
    for (int64_t row = 0; row < count; ++row)
      records.push_back(
          {row, row % 10, std::to_string(row % distinct_strings) + std::string(padding, 'x')});
    return records;
  }

  Node Number(int64_t value) { return make_.Constant(kInt8, value); }
  Node Compare(std::string_view name, uint32_t column, int64_t value) {
    return make_.Call(name, kBoolean, {make_.Column(column), Number(value)});
  }
  // 90 over the second column, which fails for 0.
  Node Quotient() {
    return make_.Call("int8div", kInt8, {Number(90), make_.Column(1)},
                      [](const AvqDatums* arguments, uint32_t row) {
                        CheckArgument(arguments[0].values[row] != 0, "division by zero");
                        return 90 / arguments[0].values[row];
                      });
  }
  Node ServerLength() {
    return make_.Server(kInt8, {2}, [](const AvqDatums* arguments, uint32_t row) {
      return Contents(arguments[0].values[row]).size();
    });
  }

  Records Run(const AvqProjectionPlan& plan, const Records& input, ChunkOptions options = {}) {
    Projection projection(plan);
    return RunOperator(projection, make_.input(), input, options);
  }

  // Of the chunks that it gives out.
  uint32_t LargestSlice(const AvqProjectionPlan& plan, const Records& input,
                        ChunkOptions options = {}) {
    Projection projection(plan);
    RecordChunks chunks(make_.input(), input, options);
    uint32_t largest = 0;
    size_t total = 0;
    while (chunks.Advance()) {
      projection.Add(chunks);
      for (Chunk* slice = nullptr; (slice = projection.Next()) != nullptr; total += slice->size())
        largest = std::max(largest, slice->size());
    }
    EXPECT_EQ(total, input.size());
    return largest;
  }

  MockHost host_;
  Expressions make_{{kInt8, kInt8, kText}};
};

TEST_F(ProjectionTest, AConditionGuardsWhatFollowsIt) {
  const Records output = Run(make_.Plan({Compare("int8ne", 1, 0), Compare("int8lt", 0, 2000)},
                                        {make_.Column(0), Quotient()}),
                             Rows(3000));
  ASSERT_EQ(output.size(), 1800);
  for (const Record& record : output)
    EXPECT_EQ(record[1], Cell(90 / (std::get<int64_t>(record[0]) % 10)));
  EXPECT_EQ(host_.evaluations, 0);
  EXPECT_THROW(Run(make_.Plan({}, {Quotient()}), Rows(3000)), Error);
}

TEST_F(ProjectionTest, ABranchSeesOnlyItsRows) {
  const Node choice = make_.Choice(AVQ_FORM_CASE, kInt8,
                                   {Compare("int8eq", 1, 0), make_.Constant(kInt8, kNull),
                                    Compare("int8lt", 0, 50), ServerLength(), Quotient()});
  const Records output = Run(make_.Plan({}, {choice}), Rows(1500));
  for (int64_t row = 0; row < 1500; ++row)
    EXPECT_EQ(output[row][0], row % 10 == 0 ? kNull : Cell(row < 50 ? 1 : 90 / (row % 10)));
  EXPECT_EQ(host_.evaluations, 45);
}

TEST_F(ProjectionTest, OnlyDoubtfulRowsGoToTheServer) {
  Records input = Rows(100);
  input[7][2] = "É";
  const Node lower = make_.Call("lower", kText, {make_.Column(2)},
                                [](const AvqDatums*, uint32_t) { return std::nullopt; });
  const Records output = Run(make_.Plan({}, {lower}), input);
  for (size_t row = 0; row < input.size(); ++row)
    EXPECT_EQ(output[row][0], row == 7 ? kNull : input[row][2]);
  EXPECT_EQ(host_.evaluations, 1);
}

TEST_F(ProjectionTest, ALazyOneFailsNoEarlierThanItsReader) {
  const Records input = Rows(1000);
  AvqProjectionPlan plan = make_.Plan({Compare("int8gt", 0, 0)}, {Quotient()});
  plan.is_lazy = true;
  Projection projection(plan);
  RecordChunks chunks(make_.input(), input);
  chunks.Advance();
  projection.Add(chunks);
  for (int64_t row = 1; row < 10; ++row)
    EXPECT_EQ(CellsOf(projection.Next()->Column(0)), std::vector{Cell(90 / row)});
  EXPECT_THROW(projection.Next(), Error);

  plan = make_.Plan({}, {Compare("int8gt", 0, 0)});
  plan.is_lazy = true;
  EXPECT_EQ(LargestSlice(plan, input), 1000);
}

TEST_F(ProjectionTest, LargeValuesComeInSlices) {
  constexpr size_t kSize = 20'000;
  constexpr size_t kMemory = size_t{1} << 20;
  const Node large = make_.Constant(kText, std::string(kSize, 'x'));
  AvqProjectionPlan plan = make_.Plan({}, {make_.Call("textcat", kText, {make_.Column(2), large})});
  EXPECT_EQ(LargestSlice(plan, Rows(1100)), kVectorSize);
  plan.memory = kMemory;
  EXPECT_LE(LargestSlice(plan, Rows(1100)), kMemory / kSize);

  plan = make_.Plan({}, {make_.Call("textlen", kInt4, {make_.Column(2)})});
  plan.memory = kMemory;
  EXPECT_LE(LargestSlice(plan, Rows(200, 10, kSize), {.toasted = true}), kMemory / kSize);
}

TEST_F(ProjectionTest, TheServerSeesEachCodeOnce) {
  const Records input = Rows(3000, 200);
  const AvqProjectionPlan plan = make_.Plan({Compare("int8lt", 1, 5)}, {ServerLength()});
  const Records flat = Run(plan, input);
  EXPECT_EQ(std::exchange(host_.evaluations, 0), 1500);
  EXPECT_EQ(Run(plan, input, {.coded = true}), flat);
  EXPECT_EQ(host_.evaluations, 100);
}

TEST_F(ProjectionTest, ResultsAreKeptByValueWithinMemory) {
  const Records input = Rows(20'000, 3000);
  AvqProjectionPlan plan = make_.Plan({}, {ServerLength()});
  const Records kept = Run(plan, input);
  EXPECT_EQ(std::exchange(host_.evaluations, 0), 4 * kVectorSize + 3000);
  plan.memory = 1000;
  EXPECT_EQ(Run(plan, input), kept);
  EXPECT_EQ(host_.evaluations, input.size());
}

TEST(CalendarTest, EveryOrdinaryDayFollowsTheLast) {
  Date expected{1, 1, 1};
  for (int64_t day = kFirstOrdinaryDay; day < kEndOrdinaryDay; ++day) {
    const Date date = DateOf(day);
    if (date.year != expected.year || date.month != expected.month || date.day != expected.day ||
        FirstDayOf(date.year, date.month) != day - date.day + 1)
      FAIL() << day;
    const bool is_leap = date.year % 4 == 0 && (date.year % 100 != 0 || date.year % 400 == 0);
    const int64_t length = date.month == 2 ? 28 + is_leap : 30 + (date.month + date.month / 8) % 2;
    if (++expected.day > length) expected = {date.year + date.month / 12, date.month % 12 + 1, 1};
  }
  EXPECT_EQ(expected.year, 10'000);
  EXPECT_EQ(DateOf(0).year, 2000);
}

}  // namespace
}  // namespace avq::engine::test
