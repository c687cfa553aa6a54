#include "core/block/format.h"

namespace avq {
namespace {

constexpr uint32_t kAlignmentMask = 0x0F;
constexpr uint32_t kByValue = 0x10;
constexpr uint32_t kHasScaleLane = 0x20;
constexpr uint32_t kFormShift = 6;

NumberRange ReadRange(ByteReader& in, const AvqColumnType& type) {
  NumberRange range;
  range.kind = static_cast<NumberKind>(in.Varint(static_cast<uint32_t>(NumberKind::kFloatBits)));
  range.scale = in.Varint(kMaxScale);
  range.base = in.SignedVarint();
  range.step = in.Varint64();
  range.max_offset = in.Varint64();
  // A range that passed the largest integer would lose its order.
  const uint64_t room = uint64_t{INT64_MAX} - static_cast<uint64_t>(range.base);
  CheckIntact(CanHold(range.kind, type) && range.step > 0 &&
                  range.max_offset <= std::min(kMaxRangeOffset, room / range.step),
              "a column has an impossible range");
  return range;
}

}  // namespace

void LaneInfo::Write(ByteWriter& out) const {
  out.Byte(static_cast<uint32_t>(kind));
  if (kind == LaneKind::kZero) return;
  out.Varint(max);
  if (kind == LaneKind::kStored) return;
  out.Varint(source);
  if (kind == LaneKind::kDigit) out.Varint(weight);
  if (kind == LaneKind::kDifference) {
    out.Varint(reference);
    out.Varint(bias);
  }
}

LaneInfo LaneInfo::Read(ByteReader& in) {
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

void ColumnInfo::Write(ByteWriter& out) const {
  out.SignedVarint(type.length);
  out.Byte(type.alignment | (type.by_value ? kByValue : 0) |
           (scale_lane != kNoLane ? kHasScaleLane : 0) | static_cast<uint32_t>(form) << kFormShift);
  out.Varint(null_count);
  if (form == ColumnForm::kRange) {
    out.Varint(static_cast<uint32_t>(range.kind));
    out.Varint(range.scale);
    out.SignedVarint(range.base);
    out.Varint(range.step);
    out.Varint(range.max_offset);
  }
  if (form != ColumnForm::kPlain) out.Varint(dictionary_size);
  if (has_strings()) {
    out.Varint(framing.kind);
    if (framing.kind >= Framing::kPaddedBytes) out.Varint(framing.width);
    out.Varint(value_bytes);
  }
  for (const uint32_t lane : lanes()) {
    if (lane != kNoLane) out.Varint(lane);
  }
}

ColumnInfo ColumnInfo::Read(ByteReader& in, uint32_t row_count) {
  ColumnInfo column;
  const int64_t length = in.SignedVarint();
  const uint32_t flags = in.Byte();
  column.type = {static_cast<int16_t>(length), static_cast<uint8_t>(flags & kAlignmentMask),
                 (flags & kByValue) != 0, AVQ_HINT_OPAQUE};
  column.form = static_cast<ColumnForm>(flags >> kFormShift);
  CheckIntact(
      column.type.length == length && IsValidType(column.type) && column.form <= ColumnForm::kPlain,
      "a column has an impossible type");
  column.null_count = in.Varint(row_count);
  if (column.form == ColumnForm::kRange) column.range = ReadRange(in, column.type);
  if (column.form != ColumnForm::kPlain) column.dictionary_size = in.Varint(row_count);
  CheckIntact(column.has_strings() || column.first_dictionary_code() > 0, "a column has no codes");
  if (column.has_strings()) {
    const bool varlena = length == AVQ_LENGTH_VARLENA;
    column.framing.kind =
        static_cast<Framing::Kind>(in.Varint(varlena ? Framing::kPaddedUtf8 : Framing::kMixed));
    if (column.framing.kind >= Framing::kPaddedBytes)
      column.framing.width = in.Varint(kMaxStringSize);
    column.value_bytes = in.Varint(kMaxBlockBytes);
  }
  column.low_lane = in.Varint(kNoLane - 1);
  if (column.is_wide()) column.high_lane = in.Varint(kNoLane - 1);
  if ((flags & kHasScaleLane) != 0) column.scale_lane = in.Varint(kNoLane - 1);
  return column;
}

}  // namespace avq
