#include "core/block/records.h"

namespace avq {
namespace {

constexpr uint16_t kNoStoredLane = UINT16_MAX;
static_assert(kMaxLanesPerColumn * (kMaxColumns + kHeaderColumns + kMaxParts) < kNoStoredLane);

uint16_t Narrow(uint32_t lane) { return static_cast<uint16_t>(lane); }
uint32_t Widen(uint16_t lane) { return lane == kNoStoredLane ? kNoLane : lane; }

}  // namespace

void BlockRecord::Check() const {
  CheckIntact(version == kFormatVersion, "a block has no format version");
  CheckIntact(row_count > 0 && row_count <= AVQ_MAX_BLOCK_ROWS && column_count <= kMaxColumns &&
                  part_count <= kMaxParts && pages.page_count <= row_count,
              "a block has an impossible size");
}

ColumnRecord ColumnRecord::Of(const ColumnInfo& column, uint32_t details) {
  return {.base = column.range.base,
          .step = column.range.step,
          .max_offset = column.range.max_offset,
          .null_count = column.null_count,
          .dictionary_size = column.dictionary_size,
          .value_bytes = column.value_bytes,
          .details = details,
          .lanes = {Narrow(column.low_lane), Narrow(column.high_lane), Narrow(column.scale_lane)},
          .padded_width = static_cast<uint16_t>(column.framing.width),
          .length = column.type.length,
          .alignment = column.type.alignment,
          .by_value = static_cast<uint8_t>(column.type.by_value),
          .form = column.form,
          .number_kind = column.range.kind,
          .scale = static_cast<uint8_t>(column.range.scale),
          .framing = column.framing.kind};
}

ColumnInfo ColumnRecord::Info(uint32_t row_count) const {
  const ColumnInfo column{.type = {length, alignment, by_value != 0, AVQ_HINT_OPAQUE},
                          .form = form,
                          .null_count = null_count,
                          .range = {number_kind, scale, base, step, max_offset},
                          .dictionary_size = dictionary_size,
                          .framing = {framing, padded_width},
                          .value_bytes = value_bytes,
                          .low_lane = Widen(lanes[0]),
                          .high_lane = Widen(lanes[1]),
                          .scale_lane = Widen(lanes[2])};
  column.Check(row_count);
  return column;
}

void DocumentRecord::Describe(uint32_t index, const BlockRecord& block, ColumnInfo& column) const {
  CheckIntact(index < block.column_count && first_part >= block.column_count + kHeaderColumns &&
                  uint32_t{first_part} + part_count <= block.stored_column_count(),
              "a document has impossible parts");
  column.first_part = first_part;
  column.part_count = part_count;
}

LaneRecord LaneRecord::Of(const LaneInfo& lane, uint32_t segment) {
  LaneRecord record{static_cast<uint32_t>(lane.kind), Narrow(lane.source), Narrow(lane.reference),
                    lane.max, segment};
  if (lane.kind == LaneKind::kDigit) record.number = lane.weight;
  if (lane.kind == LaneKind::kDifference) record.number = lane.bias;
  return record;
}

LaneInfo LaneRecord::Info(uint32_t lane_count) const {
  CheckIntact(kind <= static_cast<uint32_t>(LaneKind::kDifference), "a lane has an unknown kind");
  LaneInfo lane{.kind = static_cast<LaneKind>(kind), .max = kind == 0 ? 0 : max};
  if (lane.kind > LaneKind::kStored) {
    CheckIntact(source < lane_count, "a lane has an impossible source");
    lane.source = source;
  }
  if (lane.kind == LaneKind::kDigit) {
    CheckIntact(number > 0 && max < UINT32_MAX, "a digit of phi is impossible");
    lane.weight = number;
  }
  if (lane.kind == LaneKind::kDifference) {
    CheckIntact(reference < lane_count, "a lane has an impossible source");
    lane.reference = reference;
    lane.bias = number;
  }
  return lane;
}

}  // namespace avq
