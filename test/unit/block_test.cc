// Seeded properties of whole blocks, with each codec and step forced, on both kinds of kernel.
#include <gtest/gtest.h>

#include "core/simd/kernels.h"
#include "test_table.h"

namespace avq::test {
namespace {

class BlockTest : public testing::TestWithParam<bool> {
  void SetUp() override { ForceScalar(GetParam()); }
  void TearDown() override { ForceScalar(false); }
};

void ExpectTrueSummaries(AvqBlock& block) {
  VectorReader reader;
  reader.Attach(block);
  std::array<uint64_t, kVectorSize> codes;
  for (uint32_t column = 0; column < block.column_count(); ++column) {
    for (uint32_t vector = 0; vector < block.vector_count(); ++vector) {
      const VectorSummary summary = block.Summaries(column)[vector];
      uint32_t nulls = 0;
      for (const uint64_t code : reader.WideCodes(column, vector, codes.data())) {
        const bool null = code < block.column(column).first_code();
        nulls += null ? 1 : 0;
        ASSERT_TRUE(null || (summary.min_code <= code && code <= summary.max_code));
      }
      ASSERT_EQ(nulls, summary.null_count);
    }
  }
}

// Reads a row from a copy that has only the directory and the spans that the row asks for.
Row ReadFromSpans(const Coded& coded, uint32_t row) {
  Coded partial = coded;
  std::fill(&partial.bytes[coded.directory_size], &partial.bytes.back(), 0xA5);
  AvqBlock block = partial.Open();
  const AvqSpan* spans = nullptr;
  uint32_t count = 0;
  EXPECT_EQ(avq_block_row_spans(&block, row, 1, &spans, &count), AVQ_OK);
  for (const AvqSpan span : std::span(spans, count)) {
    std::copy_n(&coded.bytes[span.offset], span.size, &partial.bytes[span.offset]);
  }
  AvqCursor cursor;
  cursor.Attach(block);
  return ReadRow(cursor, block, row);
}

// Returns the codecs that were used.
uint32_t ExpectRoundTrip(Table table, const EncodeOptions& options, Random& random) {
  const Coded coded(table, options);
  AvqBlock block = coded.Open();
  std::vector<Row> rows = ReadRows(block);
  AvqCursor cursor;
  cursor.Attach(block);
  for (int i = 0; i < 12; ++i) {
    const auto row = static_cast<uint32_t>(random() % rows.size());
    EXPECT_TRUE((i < 2 ? ReadFromSpans(coded, row) : ReadRow(cursor, block, row)) == rows[row]);
  }
  ExpectTrueSummaries(block);
  if (table.may_reorder) {
    std::sort(rows.begin(), rows.end());
    std::sort(table.rows.begin(), table.rows.end());
  }
  EXPECT_TRUE(rows == table.rows);
  uint32_t codecs = 0;
  for (uint32_t column = 0; column < block.column_count(); ++column) {
    AvqColumnReport report{};
    EXPECT_EQ(avq_block_describe(&block, column, &report), AVQ_OK);
    codecs |= report.codecs;
  }
  return codecs;
}

TEST_P(BlockTest, EveryCodecGivesTheSameBytesBack) {
  uint32_t codecs = 0;
  for (uint64_t seed = 0; seed < 500 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const uint32_t rows = std::array{1U, 2U, 5U, 90U, 600U, 1023U, 1024U, 1025U, 3500U}[seed % 9];
    const Table table = RandomTable(random, rows, random() % 9);
    codecs |= ExpectRoundTrip(table, RandomOptions(random), random);
  }
  uint32_t expected = 2 * CodecBit(CodecId::kPhi) - 1;
  for (const IntCodec* codec : IntCodecs()) expected |= CodecBit(codec->id);
  for (const StringCodec* codec : StringCodecs()) expected |= CodecBit(codec->id);
  EXPECT_EQ(codecs & expected, expected);
}

TEST_P(BlockTest, HoldsTheLargestShapes) {
  Random random(1);
  ExpectRoundTrip(RandomTable(random, 1030, 1600), {}, random);
  ExpectRoundTrip(RandomTable(random, AVQ_MAX_BLOCK_ROWS, 3), {}, random);
  Table long_texts{{kText}, {}, {}};
  for (int row = 0; row < 80; ++row)
    long_texts.rows.push_back({{Varlena(RandomWords(random, 1200))}});
  Table short_texts{{kText}, {}, {}};
  for (int row = 0; row < 9000; ++row)
    short_texts.rows.push_back({{Varlena(RandomWords(random, 9))}});
  for (const StringCodec* codec : StringCodecs()) {
    EncodeOptions options;
    options.policy.string_codec = codec->id;
    ExpectRoundTrip(long_texts, options, random);
    ExpectRoundTrip(short_texts, options, random);
  }
}

// Damage to a value's own bits cannot be told from another value, so not all of it is reported.
TEST_P(BlockTest, DamagedBytesAreReportedOrHarmless) {
  int reported = 0;
  for (uint64_t seed = 0; seed < 150; ++seed) {
    Random random(seed);
    const Table table = RandomTable(random, seed % 5 == 0 ? 2100 : 70, 1 + random() % 4);
    const Coded intact(table, RandomOptions(random));
    for (int trial = 0; trial < 60; ++trial) {
      Coded coded = intact;
      const size_t place = random() % (trial % 2 == 0 ? coded.directory_size : coded.size);
      coded.bytes[place] ^= trial % 3 == 0 ? random() : 1U << random() % 8;
      const AvqStatus status = Guarded([&] {
        AvqBlock block = coded.Open();
        AvqColumnReport report;
        avq_block_describe(&block, 0, &report);
        for (uint32_t page = 0; page < block.pages().page_count(); ++page) block.pages().Page(page);
        ReadRows(block);
        for (uint32_t column = 0; column < block.column_count(); ++column) block.Summaries(column);
      });
      ASSERT_TRUE(status == AVQ_OK || status == AVQ_CORRUPT ||
                  (status == AVQ_NEWER_FORMAT && place == 0))
          << "seed " << seed << ": " << avq_error_message();
      reported += status == AVQ_CORRUPT ? 1 : 0;
    }
  }
  EXPECT_GT(reported, 3000);
}

TEST_P(BlockTest, RefusesANewerFormat) {
  Random random(1);
  Coded coded(RandomTable(random, 10, 2));
  coded.bytes[0] = kFormatVersion + 1;
  EXPECT_EQ(Guarded([&] { coded.Open(); }), AVQ_NEWER_FORMAT);
}

INSTANTIATE_TEST_SUITE_P(SimdAndScalar, BlockTest, testing::Bool());

}  // namespace
}  // namespace avq::test
