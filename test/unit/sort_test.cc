// Seeded properties of sorts, top rows and DISTINCT ON: they agree with a stable sort by
// comparisons, in any memory.
#include "core/engine/sort/sort.h"

#include <gtest/gtest.h>

#include "core/engine/sort/distinct_on.h"
#include "core/engine/sort/top_rows.h"
#include "sort_support.h"

namespace avq::engine::test {
namespace {

TEST(Sort, AgreesWithComparisons) {
  MockHost host;
  uint64_t spills = 0;
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const SortCase input(random, random() % (seed % 4 == 0 ? 40 : 3000));
    const auto sort = MakeSort(input.types, input.keys, host.resources(input.memory));
    const Records output = RunOperator(*sort, input.types, input.rows, input.chunks);
    ASSERT_EQ(FirstDifference(output, input.Sorted()), -1) << "seed " << seed;
    ASSERT_EQ(host.open_files(), 0U);
    spills += sort->usage().spills;
  }
  EXPECT_GT(spills, 0U);
}

Records Texts(size_t count, size_t distinct, size_t length) {
  Random random(1);
  Records rows;
  for (size_t row = 0; row < count; ++row)
    rows.push_back({std::to_string(random() % distinct) + std::string(length, 'x')});
  return rows;
}

constexpr std::array kOneText{kText};

TEST(Sort, KeepsToItsMemoryInSeveralPasses) {
  constexpr size_t kMemory = 64 << 10;
  for (const size_t length : {0, 100, 5000}) {
    MockHost host;
    Records rows = Texts(2000000 / (length + 50), 100000, length);
    const auto sort = MakeSort(kOneText, std::array{AvqSortKey{}}, host.resources(kMemory));
    const Records output = RunOperator(*sort, kOneText, rows, {.toasted = true});
    std::sort(rows.begin(), rows.end());
    EXPECT_EQ(FirstDifference(output, rows), -1);
    EXPECT_LE(sort->usage().peak_memory, kMemory + kMemory / 8) << length;
    EXPECT_GT(host.bytes_written, 2 * rows.size() * (length + 8)) << length;
    EXPECT_EQ(sort->usage().spilled_bytes, host.bytes_written);
  }
}

TEST(Sort, AsksTheServerSeldom) {
  const auto comparisons = [](size_t distinct) {
    MockHost host;
    const std::array keys{AvqSortKey{0, false, false, &FoldedOrder()}};
    RunOperator(*MakeSort(kOneText, keys, host.resources()), kOneText, Texts(4096, distinct, 3));
    return host.comparisons;
  };
  EXPECT_LT(comparisons(16), 16U * 5);
  EXPECT_LT(comparisons(SIZE_MAX), 4096U * 11);
}

TEST(Sort, StopsWhenTheServerFails) {
  const Records rows = Texts(3000, 3000, 10);
  const auto run = [&](MockHost& host) {
    RunOperator(*MakeSort(kOneText, std::array{AvqSortKey{}}, host.resources(16 << 10)), kOneText,
                rows);
  };
  for (uint64_t call = 0;; call += 7) {
    MockHost host;
    host.failing_call = call;
    const AvqStatus status = Guarded([&] { run(host); });
    if (host.calls <= call) {
      EXPECT_GT(call, 50U);
      break;
    }
    ASSERT_EQ(status, AVQ_HOST_FAILED);
  }
}

TEST(TopRows, AgreeWithComparisons) {
  MockHost host;
  uint64_t spills = 0;
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const SortCase input(random, random() % 3000);
    const uint64_t limit = 1 + random() % std::array{1, 20, 400, 4000}[seed % 4];
    const auto top = MakeTopRows(input.types, input.keys, limit, host.resources(input.memory));
    Records expected = input.Sorted();
    expected.resize(std::min(expected.size(), limit));
    ASSERT_EQ(FirstDifference(RunOperator(*top, input.types, input.rows, input.chunks), expected),
              -1)
        << "seed " << seed;
    spills += top->usage().spills;
  }
  EXPECT_GT(spills, 0U);
}

TEST(TopRows, ReadFewValues) {
  constexpr std::array kTypes{kInt8, kInt8, kText};
  constexpr int64_t kRows = 50 * kVectorSize;
  for (const bool improves : {false, true}) {
    MockHost host;
    Random random(1);
    Records rows;
    for (int64_t row = 0; row < kRows; ++row)
      rows.push_back({improves ? -row : static_cast<int64_t>(random()), row, std::string("x")});
    RecordChunks input(kTypes, rows);
    const std::array keys{AvqSortKey{}, AvqSortKey{1, false, false, nullptr}};
    RunOperator(*MakeTopRows(kTypes, keys, 10, host.resources()), input);
    EXPECT_LE(input.values_read(2), improves ? 500U : 150U);
    EXPECT_LE(input.values_read(1), improves ? kRows : kRows / 20);
  }
}

TEST(TopRows, KeepToTheirMemory) {
  constexpr size_t kMemory = 256 << 10;
  const Records rows = Texts(30000, 1000000, 100);
  for (const uint64_t limit : {100, 400, 1000, 20000}) {
    MockHost host;
    const auto top =
        MakeTopRows(kOneText, std::array{AvqSortKey{}}, limit, host.resources(kMemory));
    EXPECT_EQ(RunOperator(*top, kOneText, rows).size(), limit);
    EXPECT_LE(top->usage().peak_memory, kMemory + kMemory / 8) << limit;
    EXPECT_EQ(top->usage().spills > 0, limit > 400) << limit;
  }
}

TEST(DistinctOn, AgreesWithComparisons) {
  MockHost host;
  uint64_t spills = 0;
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const SortCase input(random, random() % 3000);
    const std::vector<AvqKey> groups = input.Equalities(1 + random() % input.keys.size());
    const AvqSortPlan plan{{input.types.data(), static_cast<uint32_t>(input.types.size())},
                           input.keys.data(),
                           static_cast<uint32_t>(input.keys.size()),
                           groups.data(),
                           static_cast<uint32_t>(groups.size()),
                           seed % 8 != 0,
                           0};
    Records expected;
    for (const Record& row : input.Sorted())
      if (expected.empty() || input.Compare(expected.back(), row, groups.size()) != 0)
        expected.push_back(row);
    const auto distinct = MakeDistinctOn(plan, host.resources(4 * input.memory));
    ASSERT_EQ(
        FirstDifference(RunOperator(*distinct, input.types, input.rows, input.chunks), expected),
        -1)
        << "seed " << seed;
    spills += distinct->usage().spills;
  }
  EXPECT_GT(spills, 0U);
}

TEST(DistinctOn, KeepsOnlyTheBestRows) {
  constexpr std::array kTypes{kInt4, kInt8, kText};
  MockHost host;
  Records rows;
  for (int64_t row = 0; row < 100000; ++row)
    rows.push_back({row % 300, row, std::string(100, 'x')});
  const std::array keys{AvqSortKey{}, AvqSortKey{1, true, false, nullptr}};
  const AvqKey group{};
  const auto distinct =
      MakeDistinctOn({{kTypes.data(), 3}, keys.data(), 2, &group, 1, true, 0}, host.resources());
  const Records output = RunOperator(*distinct, kTypes, rows);
  ASSERT_EQ(output.size(), 300U);
  EXPECT_EQ(output[0], rows[99900]);
  EXPECT_LT(distinct->usage().peak_memory, 2U << 20);
}

}  // namespace
}  // namespace avq::engine::test
