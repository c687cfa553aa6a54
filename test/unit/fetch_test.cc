// Rows that are fetched straight from pages must be those that a cursor reads.
#include <gtest/gtest.h>

#include "core/block/column_costs.h"
#include "test_pages.h"
#include "test_table.h"

namespace avq::test {
namespace {

TestPages PagesOf(const Coded& coded, uint32_t start = 64) {
  return {Bytes(coded.bytes).first(coded.size), start};
}

Extent RandomRows(Random& random, size_t row_count) {
  const auto first = static_cast<uint32_t>(random() % row_count);
  const uint32_t left = VectorLength(row_count, first / kVectorSize) - first % kVectorSize;
  return {first,
          first + 1 + static_cast<uint32_t>(random() % 2 * (random() % std::min(left, 300U)))};
}

void ExpectFetchedRows(const Table& table, const EncodeOptions& options, Random& random) {
  const Coded coded(table, options);
  AvqBlock block = coded.Open();
  const std::vector<Row> rows = ReadRows(block);
  TestPages pages = PagesOf(coded, static_cast<uint32_t>(random() % 2500 * 8));
  for (int trial = 0; trial < 16; ++trial) {
    const Extent wanted = RandomRows(random, rows.size());
    ASSERT_TRUE(std::ranges::equal(FetchRows(pages.pages(), table.columns, wanted),
                                   std::span(rows).subspan(wanted.begin, wanted.size())))
        << "rows " << wanted.begin << " to " << wanted.end;
  }
}

TEST(FetchTest, GivesTheRowsOfEveryCodec) {
  for (uint64_t seed = 0; seed < 400 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const uint32_t rows = std::array{1U, 2U, 90U, 1023U, 1024U, 1025U, 3500U}[seed % 7];
    const Table table = RandomTable(random, rows, random() % 9);
    ExpectFetchedRows(table, RandomOptions(random), random);
  }
}

Table RandomIntegers(Random& random, uint32_t row_count, uint32_t column_count) {
  Table table{std::vector(column_count, kInt4), std::vector<Row>(row_count), {}};
  for (Row& row : table.rows) {
    for (uint32_t i = 0; i < column_count; ++i)
      row.values.push_back(Fixed(static_cast<int32_t>(random() % 1000)));
  }
  return table;
}

TEST(FetchTest, TouchesAPageOrTwoForEachColumn) {
  Random random(1);
  const Table table = RandomIntegers(random, 100000, 4);
  const Coded coded(table);
  ASSERT_GT(coded.size, 50U * AVQ_PAGE_BYTES);
  for (int trial = 0; trial < 50; ++trial) {
    const auto row = static_cast<uint32_t>(random() % table.rows.size());
    TestPages pages = PagesOf(coded);
    FetchRows(pages.pages(), std::span(table.columns).first(2), {row, row + 1});
    EXPECT_LE(pages.touched.size(), 1 + 2 * 2U);
  }
}

TEST(FetchTest, StripesKeepAWideRowOnFewPages) {
  Random random(2);
  const Table table = RandomIntegers(random, 8000, 400);
  const Coded coded(table);
  TestPages pages = PagesOf(coded);
  EXPECT_TRUE(FetchRows(pages.pages(), table.columns, {5000, 5001})[0] == table.rows[5000]);
  EXPECT_LT(pages.touched.size(), 140U);

  AvqBlock block = coded.Open();
  EXPECT_TRUE(ReadRows(block) == table.rows);
  EXPECT_LT(CostsOf(block, 7).fetch_pages, 0.25);
}

TEST(FetchTest, GivesTheItemsOfPages) {
  Random random(3);
  Table table = RandomTable(random, 6000, 2);
  for (size_t dealt = 0; dealt < table.rows.size();) {
    std::vector<uint16_t>& items = table.pages.emplace_back(1, AVQ_ITEM_ROW);
    const uint64_t gap_percent = random() % 3 * 40;
    for (++dealt; dealt < table.rows.size() && items.size() < 90;) {
      const bool is_gap = random() % 100 < gap_percent;
      items.push_back(is_gap ? random() % 2 : uint64_t{AVQ_ITEM_ROW});
      dealt += is_gap ? 0 : 1;
    }
  }
  const Coded coded(table);
  TestPages pages = PagesOf(coded);
  RowFetcher fetcher;
  fetcher.Attach(pages.pages());
  uint32_t first_row = 0;
  for (uint32_t page = 0; page < table.pages.size(); ++page) {
    std::vector<uint16_t> items(291, AVQ_ITEM_ROW);
    const AvqPageLayout layout = fetcher.Page(page, items);
    items.resize(layout.item_count);
    EXPECT_EQ(items, table.pages[page]);
    EXPECT_EQ(layout.first_row, first_row);
    first_row += layout.row_count;
  }
}

TEST(FetchTest, RefusesColumnsOfAnotherType) {
  Random random(4);
  const Coded coded(RandomIntegers(random, 10, 1));
  TestPages pages = PagesOf(coded);
  EXPECT_EQ(Guarded([&] { FetchRows(pages.pages(), std::array{kText}, {0, 1}); }), AVQ_CORRUPT);
}

TEST(FetchTest, StopsAtAPageThatIsRefused) {
  const AvqPages pages{
      [](void*, uint32_t, uint32_t, uint32_t) -> const uint8_t* { return nullptr; }, nullptr, 0,
      500};
  EXPECT_EQ(Guarded([&] { FetchRows(pages, std::array{kInt4}, {0, 1}); }), AVQ_NO_PAGE);
}

TEST(FetchTest, DamagedBytesAreReportedOrHarmless) {
  int reported = 0;
  for (uint64_t seed = 0; seed < 150; ++seed) {
    Random random(seed);
    const Table table = RandomTable(random, seed % 5 == 0 ? 2100 : 70, 1 + random() % 4);
    const Coded intact(table, RandomOptions(random));
    for (int trial = 0; trial < 60; ++trial) {
      Coded coded = intact;
      coded.bytes[random() % (trial % 2 == 0 ? coded.directory_size : coded.size)] ^=
          1U << random() % 8;
      TestPages pages = PagesOf(coded);
      const AvqStatus status = Guarded([&] { FetchRows(pages.pages(), table.columns, {3, 60}); });
      ASSERT_TRUE(status == AVQ_OK || status == AVQ_CORRUPT) << seed << ": " << avq_error_message();
      reported += status == AVQ_CORRUPT ? 1 : 0;
    }
  }
  EXPECT_GT(reported, 1000);
}

TEST(KeyFilterTest, HasEveryKeyAndFewOthers) {
  Random random(5);
  Table table{{kInt8, kInt8, kText, kText}, std::vector<Row>(20000), {}};
  const auto digest = [](uint64_t key) { return std::to_string(key | 1ULL << 63).substr(1, 18); };
  std::vector<uint64_t> keys;
  for (Row& row : table.rows) {
    keys.push_back(random());
    row.values = {Fixed(keys.back()), Fixed(uint64_t{keys.size()}), Varlena(digest(keys.back())),
                  Varlena(RandomWords(random, 6))};
  }
  const Coded coded(table);
  const AvqBlock block = coded.Open();
  EXPECT_FALSE(avq_block_has_key_filter(&block, 1));
  EXPECT_FALSE(avq_block_has_key_filter(&block, 3));
  ASSERT_TRUE(avq_block_has_key_filter(&block, 0) && avq_block_has_key_filter(&block, 2));
  const auto passes = [&](uint64_t key) {
    const std::string text = digest(key);
    const Bytes bytes(reinterpret_cast<const uint8_t*>(text.data()), text.size());
    return std::pair(avq_block_may_hold_key(&block, 0, HashOfKey(key)),
                     avq_block_may_hold_key(&block, 2, HashOfKey(bytes)));
  };
  int integers = 0;
  int texts = 0;
  for (const uint64_t key : keys) {
    ASSERT_EQ(passes(key), std::pair(true, true));
    const auto [integer, text] = passes(random());
    integers += integer ? 1 : 0;
    texts += text ? 1 : 0;
  }
  EXPECT_LT(integers, 20000 * 0.11);
  EXPECT_LT(texts, 20000 * 0.03);
}

}  // namespace
}  // namespace avq::test
