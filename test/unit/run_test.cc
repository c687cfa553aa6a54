// Runs of index entries.
#include "core/index/run.h"

#include <gtest/gtest.h>

#include "test_entries.h"

namespace avq::test {
namespace {

constexpr size_t kCapacity = 2048;

// Codes all the rows, checks that each run reads back, and returns the bytes of the bodies.
size_t RoundTrip(const Table& table, const std::vector<uint64_t>& tids,
                 size_t capacity = kCapacity) {
  const EntryList list(table, tids);
  size_t total = 0;
  for (uint32_t first = 0; first < tids.size();) {
    const CodedRun run(list, first, capacity);
    EXPECT_LE(run.size, capacity);
    const std::vector<Entry> decoded = run.Decode();
    EXPECT_EQ(decoded.size(), run.entry_count);
    for (const Entry& entry : decoded) {
      if (entry != list.At(first++)) {
        ADD_FAILURE() << "entry " << first - 1 << " differs";
        return 0;
      }
    }
    total += run.size;
  }
  return total;
}

std::vector<uint64_t> TidsInOrder(size_t count, uint32_t per_page) {
  std::vector<uint64_t> tids(count);
  for (size_t i = 0; i < count; ++i) tids[i] = i / per_page << 16 | (i % per_page + 1);
  return tids;
}

template <typename ValueOf>
Table OneColumn(const AvqColumnType& type, uint32_t count, ValueOf value_of) {
  Table table{.columns = {type}, .rows = {}, .pages = {}};
  for (uint32_t i = 0; i < count; ++i) table.rows.push_back({{value_of(i)}});
  return table;
}

TEST(Run, AnyEntriesReadBack) {
  for (uint64_t seed = 0; seed < 150; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    Table table = RandomIndexedTable(random, 1 + random() % 600, 1 + random() % 5);
    if (seed % 2 == 0) std::ranges::sort(table.rows, std::less());
    std::vector<uint64_t> tids = TidsInOrder(table.rows.size(), 1 + random() % 290);
    if (seed % 3 == 0) {
      for (uint64_t& tid : tids) tid = random() >> 32 << 16 | (1 + random() % UINT16_MAX);
    }
    RoundTrip(table, tids, seed % 5 == 0 ? random() % 100 : kCapacity);
  }
}

TEST(Run, ExtremeIntegersReadBack) {
  Random random(1);
  const std::array<int64_t, 5> extremes{INT64_MIN, INT64_MAX, -1, 0, INT64_MIN + 1};
  EXPECT_GT(
      RoundTrip(OneColumn(kInt8, 500, [&](uint32_t) { return Fixed(extremes[random() % 5]); }),
                TidsInOrder(500, 100)),
      0U);
  EXPECT_GT(RoundTrip(OneColumn(kInt8, 500,
                                [](uint32_t i) { return Fixed(i * (uint64_t{1} << 55) + i / 9); }),
                      TidsInOrder(500, 100)),
            0U);
}

TEST(Run, SerialKeysTakeUnderTwoBits) {
  const auto serial = [](uint32_t i) { return Fixed<int32_t>(i); };
  EXPECT_LT(RoundTrip(OneColumn(kInt4, 12800, serial), TidsInOrder(12800, 107)), 12800U * 2 / 8);
}

TEST(Run, EqualKeysMakeLongRunsOfTids) {
  const Table table = OneColumn(kText, 5000, [](uint32_t) { return Varlena("the same"); });
  const CodedRun run(EntryList(table, TidsInOrder(5000, 60)), 0, kCapacity);
  EXPECT_EQ(run.entry_count, AVQ_MAX_RUN_ENTRIES);
  EXPECT_LT(run.size, 40U);
}

TEST(Run, EqualKeysWithScatteredTidsAreCutEvenly) {
  const Table table = OneColumn(kInt4, 900, [](uint32_t i) { return Fixed<int32_t>(i / 300); });
  const EntryList list(table, TidsInOrder(900, 1));
  for (uint32_t first = 0; first < 900; first += 150)
    EXPECT_EQ(CodedRun(list, first, kCapacity).entry_count, 150U) << first;
}

TEST(Run, StringsShareTheirPrefixes) {
  const auto path = [](uint32_t i) {
    return Varlena(std::string(150, 'p') + std::to_string(10000 + i));
  };
  EXPECT_LT(RoundTrip(OneColumn(kText, 1000, path), TidsInOrder(1000, 40)), 1000U * 3);
}

TEST(Run, DamagedBodiesFailCleanly) {
  int failures = 0;
  for (uint64_t seed = 0; seed < 60; ++seed) {
    Random random(seed);
    const Table table = RandomIndexedTable(random, 100, 3);
    const EntryList list(table, TidsInOrder(100, 30));
    const CodedRun sound(list, 0, kCapacity);
    for (size_t place = 0; place < std::min<size_t>(sound.size, 150); ++place) {
      CodedRun run = sound;
      run.body[place] ^= 1 + random() % 255;
      const AvqStatus status = Guarded([&] { run.Decode(); });
      ASSERT_TRUE(status == AVQ_OK || status == AVQ_CORRUPT) << LastFailure();
      failures += status == AVQ_CORRUPT ? 1 : 0;
    }
  }
  EXPECT_GT(failures, 500);
}

}  // namespace
}  // namespace avq::test
