#include "core/codec/offset_table.h"

#include "core/codec/packing.h"

namespace avq {
namespace {

uint32_t OnLine(uint32_t last_begin, size_t part, size_t part_count) {
  return static_cast<uint32_t>(uint64_t{last_begin} * part / (part_count - 1));
}

// `field` gives a field by its number.
template <typename Field>
Extent PartOnLine(const OffsetLine& line, uint32_t part_count, uint32_t part, Field field) {
  AVQ_ASSERT(part < part_count);
  const auto begin = [&](uint32_t next) {
    if (next == 0) return 0U;
    if (next == part_count) return line.total;
    if (next == part_count - 1) return line.last_begin;
    return OnLine(line.last_begin, next, part_count) + field(next - 1) - line.bias;
  };
  const Extent extent{begin(part), begin(part + 1)};
  CheckIntact(extent.begin <= extent.end && extent.end <= line.total, "offsets are out of order");
  return extent;
}

}  // namespace

OffsetLine OffsetLine::Fit(Ints ends, ByteWriter& fields) {
  AVQ_ASSERT(std::is_sorted(ends.begin(), ends.end()));
  const size_t count = ends.size();
  OffsetLine line{count > 0 ? ends[count - 1] : 0, count > 1 ? ends[count - 2] : 0, 0, 0, 0};
  if (count <= 2) return line;
  std::vector<uint32_t> distances(count - 2);
  for (size_t part = 1; part < count - 1; ++part) {
    const uint32_t expected = OnLine(line.last_begin, part, count);
    if (expected > ends[part - 1]) line.bias = std::max(line.bias, expected - ends[part - 1]);
    distances[part - 1] = ends[part - 1] - expected;
  }
  for (uint32_t& distance : distances) distance += line.bias;
  line.width = BitWidth(ActiveKernels().bounds(distances).max);
  WriteFields(distances, line.width, 0, fields);
  return line;
}

size_t OffsetLine::FieldsSize(uint32_t part_count) const {
  CheckIntact(width <= 32, "packed fields are too wide");
  return part_count > 2 ? FieldBytes(part_count - 2, width) : 0;
}

Extent OffsetLine::Part(const uint8_t* fields, uint32_t part_count, uint32_t part) const {
  return PartOnLine(*this, part_count, part,
                    [&](uint32_t index) { return FieldAt(fields, width, index); });
}

Extent OffsetLine::Part(PagedBytes& block, uint32_t part_count, uint32_t part) const {
  CheckIntact(width <= 32, "packed fields are too wide");
  return PartOnLine(*this, part_count, part, [&](uint32_t index) {
    const size_t bit = size_t{index} * width;
    const Bytes bytes = block.Read(fields_offset + bit / 8, (bit % 8 + width + 7) / 8);
    return static_cast<uint32_t>(Load<uint64_t>(bytes.data()) >> (bit % 8)) & LowMask(width);
  });
}

void OffsetTable::Write(Ints ends, ByteWriter& out) {
  ByteWriter fields;
  const OffsetLine line = OffsetLine::Fit(ends, fields);
  if (!ends.empty()) out.Varint(line.total);
  if (ends.size() > 1) out.Varint(line.last_begin);
  if (ends.size() <= 2) return;
  out.Varint(line.bias);
  out.Varint(line.width);
  out.Append(fields.bytes());
}

OffsetTable::OffsetTable(ByteReader& in, uint32_t part_count) : part_count_(part_count) {
  if (part_count > 0) line_.total = in.Varint();
  if (part_count > 1) line_.last_begin = in.Varint();
  if (part_count <= 2) return;
  line_.bias = in.Varint();
  line_.width = in.Varint();
  fields_ = in.Take(line_.FieldsSize(part_count)).data();
}

OffsetTable::OffsetTable(const OffsetLine& line, Bytes directory, uint32_t part_count)
    : line_(line),
      fields_(PartOf(directory, line.fields_offset, line.FieldsSize(part_count)).data()),
      part_count_(part_count) {}

}  // namespace avq
