#include <gtest/gtest.h>

#include "core/codec/avq.h"
#include "core/encode/phi.h"
#include "test_table.h"

namespace avq::test {
namespace {

TEST(PaperExamples, AvqWorkedBlock) {
  Draft draft;
  draft.row_count = 5;
  draft.AddLane({3, 3, 3, 3, 3});
  draft.AddLane({8, 8, 8, 9, 9});
  draft.AddLane({32, 32, 36, 24, 26});
  draft.AddLane({25, 34, 39, 32, 27});
  draft.AddLane({19, 12, 35, 0, 37});
  const std::array<uint32_t, 5> domain_sizes{8, 16, 64, 64, 64};
  for (size_t i = 0; i < domain_sizes.size(); ++i) draft.lanes[i].max = domain_sizes[i] - 1;

  const RowInts phi = ComputePhi(draft, draft.StoredLanes());
  const Quantized quantized(phi);
  EXPECT_EQ(quantized.representative(), 14830051U);
  EXPECT_EQ(std::vector(quantized.differences().begin(), quantized.differences().end()),
            (std::vector<uint32_t>{569, 16727, 212509, 7909}));

  ByteWriter out;
  WriteOrdinals(phi, out);
  out.Extend(AVQ_READ_SLACK);
  ByteReader in(out.bytes());
  RowInts decoded(phi.size());
  ReadOrdinals(in, decoded);
  EXPECT_EQ(decoded, phi);
}

TEST(PaperExamples, GenderAndAgePairIntoTwoBits) {
  const std::array<std::pair<const char*, int32_t>, 6> students{
      {{"female", 5}, {"male", 4}, {"male", 4}, {"male", 8}, {"female", 4}, {"female", 5}}};
  Table table{{kText, kInt4}, {}, {}};
  for (uint32_t row = 0; row < kVectorSize; ++row) {
    const auto [gender, age] = students[row % students.size()];
    table.rows.push_back({{Varlena(gender), Fixed(age)}});
  }
  const Coded coded(table);
  AvqBlock block = coded.Open();
  const Block::Lane& gender = block.lanes()[block.column(0).low_lane];
  ASSERT_EQ(gender.kind, LaneKind::kLookup);
  ASSERT_EQ(gender.source, block.lanes()[block.column(1).low_lane].source);
  // One byte gives the width.
  EXPECT_EQ(block.lanes()[gender.source].ints.segment().size(), 1 + 2 * kVectorSize / 8);
  EXPECT_TRUE(ReadRows(block) == table.rows);
}

}  // namespace
}  // namespace avq::test
