#include "core/codec/offset_table.h"

#include "core/base/assert.h"
#include "core/codec/packing.h"

namespace avq {
namespace {

uint32_t OnLine(uint32_t last_begin, size_t part, size_t part_count) {
  return static_cast<uint32_t>(uint64_t{last_begin} * part / (part_count - 1));
}

}  // namespace

void OffsetTable::Write(Ints ends, ByteWriter& out) {
  AVQ_ASSERT(std::is_sorted(ends.begin(), ends.end()));
  const size_t count = ends.size();
  if (count > 0) out.Varint(ends[count - 1]);
  if (count > 1) out.Varint(ends[count - 2]);
  if (count <= 2) return;

  std::vector<uint32_t> distances(count - 2);
  uint32_t bias = 0;
  for (size_t part = 1; part < count - 1; ++part) {
    const uint32_t expected = OnLine(ends[count - 2], part, count);
    if (expected > ends[part - 1]) bias = std::max(bias, expected - ends[part - 1]);
    distances[part - 1] = ends[part - 1] - expected;
  }
  for (uint32_t& distance : distances) distance += bias;
  const uint32_t width = BitWidth(ActiveKernels().bounds(distances).max);
  out.Varint(bias);
  out.Varint(width);
  WriteFields(distances, width, 0, out);
}

OffsetTable::OffsetTable(ByteReader& in, uint32_t part_count) : part_count_(part_count) {
  if (part_count > 0) total_ = in.Varint();
  if (part_count > 1) last_begin_ = in.Varint();
  if (part_count <= 2) return;
  bias_ = in.Varint();
  width_ = in.Varint(32);
  distances_ = in.Take(FieldBytes(part_count - 2, width_)).data();
}

uint32_t OffsetTable::Begin(uint32_t part) const {
  if (part == 0) return 0;
  if (part == part_count_) return total_;
  if (part == part_count_ - 1) return last_begin_;
  return OnLine(last_begin_, part, part_count_) + FieldAt(distances_, width_, part - 1) - bias_;
}

Extent OffsetTable::operator[](uint32_t part) const {
  AVQ_ASSERT(part < part_count_);
  const Extent extent{Begin(part), Begin(part + 1)};
  CheckIntact(extent.begin <= extent.end && extent.end <= total_, "offsets are out of order");
  return extent;
}

}  // namespace avq
