// Seeded properties of jsonb columns that are stored as parts.
#include <gtest/gtest.h>

#include "core/block/row_fetcher.h"
#include "core/codec/codec_id.h"
#include "test_json.h"
#include "test_pages.h"

namespace avq::test {
namespace {

constexpr uint32_t kColumn = 1;

std::vector<Value> FetchDocuments(const Coded& coded, Extent rows) {
  TestPages pages({coded.bytes.data(), coded.size}, 8000);
  RowFetcher fetcher;
  fetcher.Attach(pages.pages());
  const AvqWantedColumn wanted{kColumn, kJsonb};
  std::array<AvqRowHeader, kVectorSize> headers;
  std::array<Datum, kVectorSize> offsets;
  std::array<bool, kVectorSize> nulls;
  const Bytes bytes = fetcher.Fetch(
      {rows.begin, rows.size(), &wanted, 1, false, headers.data(), offsets.data(), nulls.data()});
  std::vector<Value> values(rows.size());
  for (uint32_t i = 0; i < rows.size(); ++i) {
    if (nulls[i]) continue;
    const Bytes value = BytesOfDatum(kJsonb, AddressDatum(&bytes[offsets[i]]));
    values[i].assign(value.begin(), value.end());
  }
  return values;
}

void ExpectRoundTrip(const Table& table, const Coded& coded, Random& random) {
  AvqBlock block = coded.Open();
  EXPECT_TRUE(ReadRows(block) == table.rows);
  for (int trial = 0; trial < 10; ++trial) {
    const auto row = static_cast<uint32_t>(random() % table.rows.size());
    AvqCursor cursor;
    cursor.Attach(block);
    EXPECT_TRUE(ReadRow(cursor, block, row) == table.rows[row]);
    const uint32_t left = VectorLength(table.rows.size(), row / kVectorSize) - row % kVectorSize;
    const uint32_t count = trial % 2 == 0 ? 1 : 1 + random() % std::min(left, 60U);
    const std::vector<Value> fetched = FetchDocuments(coded, {row, row + count});
    for (uint32_t i = 0; i < count; ++i)
      EXPECT_TRUE(fetched[i] == table.rows[row + i].values[kColumn]);
  }
}

// Codes the documents as the encoder sees fit, and returns their column's parts and bytes.
template <typename Generate>
std::pair<uint32_t, uint64_t> PartsAndBytes(uint32_t row_count, Generate generate) {
  Table table{{kInt4, kJsonb}, {}, {}};
  for (uint32_t row = 0; row < row_count; ++row)
    table.rows.push_back({{Value(), Document(generate(row))}});
  const Coded coded(table);
  Random random(1);
  ExpectRoundTrip(table, coded, random);
  AvqBlock block = coded.Open();
  AvqColumnReport report{};
  EXPECT_EQ(avq_block_describe(&block, kColumn, &report), AVQ_OK);
  EXPECT_EQ((report.codecs & CodecBit(CodecId::kPaths)) != 0,
            block.column(kColumn).form == ColumnForm::kDocument);
  EXPECT_GE(report.bytes + coded.directory_size + 100, coded.size);
  return {block.column(kColumn).part_count, coded.size};
}

TEST(DocumentTest, GivesTheSameBytesBack) {
  uint32_t roles = 0;
  for (uint64_t seed = 0; seed < 160 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const uint32_t rows = std::array{1U, 2U, 40U, 40U, 300U, 300U, 1025U}[seed % 7];
    const Table table = RandomDocuments(random, rows, seed % 3 == 0);
    EncodeOptions options = RandomOptions(random);
    options.force_documents = seed % 4 != 0;
    const Coded coded(table, options);
    ExpectRoundTrip(table, coded, random);
    const AvqBlock block = coded.Open();
    for (const OutlineNode& node : block.column(kColumn).outline.nodes())
      roles |= node.roles << (node.is_constant() ? kPartRoles : 0);
  }
  // Every role as a part, and all but the raw one as a constant.
  EXPECT_EQ(roles, (1U << (2 * kPartRoles - 1)) - 1);
}

TEST(DocumentTest, HoldsTheLargestDocuments) {
  PartsAndBytes(120, [](uint32_t row) {
    const std::string longest(AVQ_MAX_VALUE_BYTES - 17, static_cast<char>('a' + row % 26));
    if (row % 3 == 0) return JsonObject({{"a", JsonString(longest)}});
    if (row % 3 == 1) return JsonObject({{longest, JsonString("a")}});
    return JsonArray(std::vector<Json>(16381, JsonString("")));
  });
}

TEST(DocumentTest, ValuesThatNeverChangeTakeNoPart) {
  const auto [parts, bytes] = PartsAndBytes(2000, [](uint32_t row) {
    Members members{{"n", JsonNumber(row)}};
    for (int key = 0; key < 50; ++key)
      members.emplace_back(std::to_string(key), JsonObject({{"name", JsonString("same")}}));
    return JsonObject(members);
  });
  EXPECT_EQ(parts, 1U);
  EXPECT_LT(bytes, 4000U);
}

TEST(DocumentTest, RareKeysShareOnePart) {
  const auto [parts, bytes] = PartsAndBytes(3000, [](uint32_t row) {
    return JsonObject({{"n", JsonNumber(row)}, {"key " + std::to_string(row), JsonString("x")}});
  });
  EXPECT_EQ(parts, 2U);
  EXPECT_LT(bytes, 3000U * 10);
}

TEST(DocumentTest, ListsOfRareKeysAreStoredOnce) {
  Random random(1);
  const auto [parts, bytes] = PartsAndBytes(6000, [&](uint32_t row) {
    Random names(random() % 50);
    Members members{{"n", JsonNumber(row)}};
    for (int key = 0; key < 8; ++key) members.emplace_back(std::to_string(names()), JsonString(""));
    return JsonObject(members);
  });
  EXPECT_LT(bytes, 6000U * 8);
}

TEST(DocumentTest, AFetchHasFewPartsToRead) {
  Random random(1);
  const auto with_keys = [&](int count, uint64_t one_in) {
    return [&random, count, one_in](uint32_t /*row*/) {
      Members members;
      for (int key = 0; key < count; ++key) {
        if (random() % one_in == 0)
          members.emplace_back(std::to_string(key), JsonNumber(random() % 9));
      }
      return JsonObject(members);
    };
  };
  EXPECT_EQ(PartsAndBytes(150, with_keys(400, 1)).first, 129U);
  EXPECT_LT(PartsAndBytes(3000, with_keys(100, 12)).first, 14U);
}

// Each document has one of a thousand users, whose members are numbers of 10 bits.
auto PartsAndBytesWithUsers(int members) {
  Random random(1);
  return PartsAndBytes(20000, [&](uint32_t row) {
    Random fields(random() % 1000);
    Members user;
    for (int key = 0; key < members; ++key)
      user.emplace_back(std::to_string(key), JsonNumber(fields() % 999));
    return JsonObject({{"n", JsonNumber(row)}, {"user", JsonObject(user)}});
  });
}

TEST(DocumentTest, LargeObjectsThatRecurStayWhole) {
  const auto [parts, bytes] = PartsAndBytesWithUsers(20);
  EXPECT_EQ(parts, 2U);
  EXPECT_LT(bytes, 20000U * 5);
}

TEST(DocumentTest, SmallObjectsThatRecurArePaired) {
  const auto [parts, bytes] = PartsAndBytesWithUsers(12);
  EXPECT_EQ(parts, 13U);
  EXPECT_LT(bytes, 20000U * 5 / 2);
}

TEST(DocumentTest, DeepValuesGetParts) {
  const auto [parts, bytes] = PartsAndBytes(1000, [](uint32_t row) {
    auto document = JsonObject({{"n", JsonNumber(row)}});
    for (int depth = 1; depth < 64; ++depth) document = JsonObject({{"inner", document}});
    return document;
  });
  EXPECT_EQ(parts, 1U);
  EXPECT_LT(bytes, 4000U);
}

TEST(DocumentTest, DamageIsReportedOrHarmless) {
  int reported = 0;
  for (uint64_t seed = 0; seed < 50; ++seed) {
    Random random(seed);
    EncodeOptions options;
    options.force_documents = true;
    const Coded intact(RandomDocuments(random, 30, seed % 3 == 0), options);
    for (int trial = 0; trial < 200; ++trial) {
      Coded coded = intact;
      coded.bytes[2 + random() % (coded.size - 2)] ^=
          trial % 3 == 0 ? random() : 1U << random() % 8;
      const AvqStatus status = Guarded([&] {
        if (trial % 2 == 0) {
          FetchDocuments(coded, {3, 20});
          return;
        }
        AvqBlock block = coded.Open();
        ReadRows(block);
      });
      // A damaged count of rows makes the request a wrong one.
      ASSERT_TRUE(status == AVQ_OK || status == AVQ_CORRUPT || status == AVQ_INVALID_ARGUMENT);
      reported += status == AVQ_CORRUPT ? 1 : 0;
    }
  }
  EXPECT_GT(reported, 1500);
}

}  // namespace
}  // namespace avq::test
