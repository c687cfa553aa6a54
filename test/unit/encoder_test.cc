// What the encoder finds by itself, and what it refuses.
#include <gtest/gtest.h>

#include <functional>
#include <set>

#include "test_table.h"

namespace avq::test {
namespace {

constexpr uint32_t kRows = 32768;

Table MakeTable(std::vector<AvqColumnType> columns,
                const std::function<std::vector<Value>(int32_t)>& make_row) {
  Table table{std::move(columns), {}, {}};
  for (uint32_t row = 0; row < kRows; ++row)
    table.rows.push_back({make_row(static_cast<int32_t>(row))});
  return table;
}

double BitsPerRow(const Table& table) {
  return 8.0 * static_cast<double>(Coded(table).size) / kRows;
}

TEST(Encoder, ConstantsAndCountersCostNearlyNothing) {
  EXPECT_LT(BitsPerRow(MakeTable(
                {kInt8, kText, kInt4},
                [](int32_t row) {
                  return std::vector{Fixed(int64_t{row} * 60'000'000), Varlena("same"), Value()};
                })),
            0.25);
}

TEST(Encoder, ScalesDecimalFloatsAndSubtractsCloseColumns) {
  Random random(1);
  EXPECT_LT(BitsPerRow(MakeTable({kFloat8, kFloat8},
                                 [&](int32_t) {
                                   const auto cents = static_cast<double>(random() % 65536);
                                   return std::vector{
                                       Fixed(cents / 100),
                                       Fixed((cents + static_cast<double>(random() % 16)) / 100)};
                                 })),
            16 + 4 + 0.5);
}

TEST(Encoder, SavesByPhiOrderAlsoWhenCodingSortedRowsAgain) {
  Random random(2);
  Table table = MakeTable({kInt4, kInt4, kInt4}, [&](int32_t) {
    return std::vector{Fixed<int32_t>(random() % 64), Fixed<int32_t>(random() % 128),
                       Fixed<int32_t>(random() % 512)};
  });
  EXPECT_GT(BitsPerRow(table), 22);
  table.may_reorder = true;
  EXPECT_LT(BitsPerRow(table), 22 - 15 + 2);
  const Coded sorted(table);
  AvqBlock block = sorted.Open();
  table = {table.columns, ReadRows(block), {}};
  std::rotate(table.rows.begin(), table.rows.begin() + 5000, table.rows.end());
  EXPECT_LT(BitsPerRow(table), 22 - 15 + 2);
}

TEST(Encoder, OneToastedValueCostsTheOthersNothing) {
  Random random(4);
  Table table = MakeTable({{AVQ_LENGTH_VARLENA, 4, false, AVQ_HINT_OPAQUE}},
                          [&](int32_t) { return std::vector{Varlena(RandomJsonb(random, 2))}; });
  const double without = BitsPerRow(table);
  table.rows[7].values[0] = "\x01\x12" + std::string(16, 'x');
  // Contents that could pass for a value with its header.
  table.rows[8].values[0] = Varlena(Varlena("inner"));
  table.rows[9].values[0] = Varlena(table.rows[7].values[0]);
  table.rows[10].values[0] = Varlena("");
  EXPECT_LT(BitsPerRow(table), 1.01 * without);
  const Coded coded(table);
  AvqBlock block = coded.Open();
  EXPECT_TRUE(ReadRows(block) == table.rows);
}

TEST(Encoder, GivesADictionaryToStringsOnlyWhereItSavesBytes) {
  Random random(5);
  std::vector<Value> texts(kRows * 3 / 4);
  for (Value& text : texts) text = Varlena(std::to_string(random()) + std::to_string(random()));
  // In both columns, a quarter of the rows repeat a value; the second has runs of similar ones.
  const Table table = MakeTable({kText, kText}, [&](int32_t row) {
    const size_t number = row * 3 / 4;
    return std::vector{texts[row % texts.size()],
                       Varlena(texts[number / 50].substr(1) + std::to_string(number % 50))};
  });
  const Coded coded(table);
  AvqBlock block = coded.Open();
  EXPECT_EQ(block.column(0).form, ColumnForm::kDictionary);
  EXPECT_EQ(block.column(1).form, ColumnForm::kPlain);
  EXPECT_TRUE(ReadRows(block) == table.rows);
}

TEST(Encoder, SortsALargeDictionaryByBytes) {
  Random random(6);
  std::set<std::string> distinct;
  const Table table = MakeTable({kText}, [&](int32_t row) {
    // Many are extensions of others, some only by zeros.
    std::string text(random() % 4 * 7, 'x');
    for (size_t length = random() % 12; length > 0; --length) text += "\0a\xff"[random() % 3];
    if (row % 10 == 0) return std::vector{Value()};
    distinct.insert(text);
    return std::vector{Varlena(text)};
  });
  ASSERT_GT(distinct.size(), 10000U);
  EncodeOptions options;
  options.form = ColumnForm::kDictionary;
  const Coded coded(table, options);
  AvqBlock block = coded.Open();
  EXPECT_TRUE(ReadRows(block) == table.rows);
  const std::span<const Datum> entries = block.DatumsByCode(0).subspan(1);
  EXPECT_TRUE(std::ranges::equal(entries, distinct, [](Datum entry, const std::string& text) {
    const Bytes bytes = BytesOfDatum(kText, entry);
    return Value(bytes.begin(), bytes.end()) == Varlena(text);
  }));
}

TEST(Encoder, KeepsHolesAndRedirectsCheaply) {
  Random random(3);
  Table table = MakeTable({}, [](int32_t) { return std::vector<Value>(); });
  for (uint32_t first = 0; first < kRows; first += 128) {
    std::vector<uint16_t>& items = table.pages.emplace_back();
    for (int row = 0; row < 128; ++row) {
      items.push_back(AVQ_ITEM_ROW);
      if (random() % 25 == 0) items.push_back(random() % 10 == 0 ? 1 : AVQ_ITEM_UNUSED);
    }
  }
  EXPECT_LT(BitsPerRow(table), 0.5);
  const Coded coded(table);
  AvqBlock block = coded.Open();
  for (uint32_t page = 0; page < table.pages.size(); ++page) {
    const AvqPageLayout layout = block.pages().Page(page);
    EXPECT_EQ(layout.first_row, 128 * page);
    EXPECT_EQ(layout.items != nullptr ? std::vector(layout.items, layout.items + layout.item_count)
                                      : std::vector<uint16_t>(layout.item_count, AVQ_ITEM_ROW),
              table.pages[page]);
  }
}

TEST(Encoder, DealsRowsToPagesByTheirBytes) {
  const Coded coded(MakeTable({kInt4}, [](int32_t row) { return std::vector{Fixed(row)}; }));
  AvqBlock block = coded.Open();
  EXPECT_EQ(block.pages().Page(1).first_row, 8168 / 36);
  EXPECT_EQ(block.pages().page_count(), kRows / (8168 / 36) + 1);
}

TEST(Encoder, RefusesMalformedRequests) {
  const auto status_of = [](const Table& table) { return Guarded([&] { Coded coded(table); }); };
  EXPECT_EQ(status_of({{kText}, {}, {}}), AVQ_INVALID_ARGUMENT);
  EXPECT_EQ(status_of({{kText}, {{{Varlena("cut short").substr(0, 4)}}}, {}}),
            AVQ_INVALID_ARGUMENT);
  EXPECT_EQ(status_of({{kText}, {{{Varlena("one")}}}, {{AVQ_ITEM_ROW, AVQ_ITEM_ROW}}}),
            AVQ_INVALID_ARGUMENT);
}

TEST(Format, RefusesANewerVersionAndATruncatedBlock) {
  Coded coded(Table{{kText}, {{{Varlena("one")}}}, {}});
  AvqBlock* block = nullptr;
  EXPECT_EQ(avq_block_open(coded.bytes.data(), coded.size - 1, coded.directory_size, &block),
            AVQ_CORRUPT);
  ++coded.bytes[0];
  EXPECT_EQ(avq_block_open(coded.bytes.data(), coded.size, coded.directory_size, &block),
            AVQ_NEWER_FORMAT);
}

}  // namespace
}  // namespace avq::test
