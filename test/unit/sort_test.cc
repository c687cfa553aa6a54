// Seeded properties of the sort: it agrees with a stable sort by comparisons, in any memory.
#include "core/engine/sort/sort.h"

#include <gtest/gtest.h>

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

}  // namespace
}  // namespace avq::engine::test
