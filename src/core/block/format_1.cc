// The method of Block that reads the directory of format 1, which is one stream of varints.
#include "core/block/block.h"

namespace avq {
namespace {

constexpr uint32_t kAlignmentMask = 0x0F;
constexpr uint32_t kByValue = 0x10;
constexpr uint32_t kHasScaleLane = 0x20;
constexpr uint32_t kFormShift = 6;

LaneInfo ReadLane(ByteReader& in) {
  LaneInfo lane;
  lane.kind = static_cast<LaneKind>(in.Varint(static_cast<uint32_t>(LaneKind::kDifference)));
  if (lane.kind == LaneKind::kZero) return lane;
  lane.max = in.Varint();
  if (lane.kind == LaneKind::kStored) return lane;
  lane.source = in.Varint();
  if (lane.kind == LaneKind::kDigit) {
    lane.weight = in.Varint();
    CheckIntact(lane.weight > 0 && lane.max < UINT32_MAX, "a digit of phi is impossible");
  }
  if (lane.kind == LaneKind::kDifference) {
    lane.reference = in.Varint();
    lane.bias = in.Varint();
  }
  return lane;
}

NumberRange ReadRange(ByteReader& in) {
  return {.kind = static_cast<NumberKind>(in.Varint(UINT8_MAX)),
          .scale = in.Varint(),
          .base = in.SignedVarint(),
          .step = in.Varint64(),
          .max_offset = in.Varint64()};
}

ColumnInfo ReadColumn(ByteReader& in, uint32_t row_count) {
  ColumnInfo column;
  const int64_t length = in.SignedVarint();
  const uint32_t flags = in.Byte();
  column.type = {static_cast<int16_t>(length), static_cast<uint8_t>(flags & kAlignmentMask),
                 (flags & kByValue) != 0, AVQ_HINT_OPAQUE};
  column.form = static_cast<ColumnForm>(flags >> kFormShift);
  CheckIntact(column.type.length == length && column.form <= ColumnForm::kPlain,
              "a column has an impossible type");
  column.null_count = in.Varint();
  if (column.form == ColumnForm::kRange) column.range = ReadRange(in);
  if (column.form != ColumnForm::kPlain) column.dictionary_size = in.Varint();
  if (column.has_strings()) {
    column.framing.kind = static_cast<Framing::Kind>(in.Varint(UINT8_MAX));
    if (column.framing.kind >= Framing::kPaddedBytes) column.framing.width = in.Varint();
    column.value_bytes = in.Varint();
  }
  column.low_lane = in.Varint(kNoLane - 1);
  if (column.is_wide()) column.high_lane = in.Varint(kNoLane - 1);
  if ((flags & kHasScaleLane) != 0) column.scale_lane = in.Varint(kNoLane - 1);
  column.Check(row_count);
  return column;
}

}  // namespace

void Block::ReadFormat1(size_t directory_size) {
  ByteReader directory(bytes_.subspan(1, directory_size - 1));
  ByteReader bodies(bytes_.subspan(directory_size));
  row_count_ = directory.Varint(AVQ_MAX_BLOCK_ROWS);
  CheckIntact(row_count_ > 0, "a block has no rows");
  column_count_ = directory.Varint(kMaxColumns);
  columns_.resize(column_count_ + kHeaderColumns);
  pages_ = PageList(directory, row_count_);

  lanes_.resize(directory.Varint(kMaxLanesPerColumn * static_cast<uint32_t>(columns_.size())));
  for (Lane& lane : lanes_) static_cast<LaneInfo&>(lane) = ReadLane(directory);
  for (Lane& lane : lanes_) {
    const uint32_t length = CheckedLength(lane);
    if (length > 0) lane.ints = IntSequence(directory, bodies, length);
  }
  for (Column& column : columns_) {
    static_cast<ColumnInfo&>(column) = ReadColumn(directory, row_count_);
    ReadSummaries(directory.Varint(kHasBounds | kHasNullCounts), directory, bodies, column);
    if (column.has_strings())
      column.strings = StringSequence(directory, bodies, column.string_vector_count(row_count_));
  }
  CheckIntact(directory.rest().empty() && bodies.rest().empty(), "a block has bytes left over");
}

}  // namespace avq
