#include "core/block/row_cursor.h"

namespace avq {
namespace {

// Decoding a vector's datums takes about as long as reading this many of them one by one.
constexpr uint32_t kRowsWorthAVector = 8;

std::optional<uint32_t> ConstantOf(const ColumnInfo& column) {
  if (column.form != ColumnForm::kRange || column.max_code() != 0) return std::nullopt;
  return static_cast<uint32_t>(column.range.base);
}

}  // namespace

void RowCursor::Attach(Block& block) {
  row_count_ = 0;
  reader_.Attach(block);
  slots_.resize(std::max<size_t>(slots_.size(), block.column_count() + kHeaderColumns));
  for (Slot& slot : slots_) slot.vector = kNoVector;
  common_xmin_ = ConstantOf(block.column(block.xmin_column()));
  common_attribute_count_ = ConstantOf(block.column(block.attribute_count_column()));
  CheckIntact(common_attribute_count_.value_or(0) <= block.column_count(),
              "a row has more attributes than its block");
  block_ = &block;
  row_count_ = block.row_count();
  row_ = UINT32_MAX;
  dense_ = false;
  ready_ = {0, 0};
}

// The pace never changes within a row, whose datums must stay valid.
void RowCursor::ChoosePace(uint32_t row) {
  if (row == row_) return;
  if (row / kVectorSize == row_ / kVectorSize) {
    dense_ = ++rows_read_ >= kRowsWorthAVector;
    return;
  }
  const uint32_t distance = row > row_ ? row - row_ : row_ - row;
  dense_ = dense_ && distance <= kVectorSize / kRowsWorthAVector;
  rows_read_ = 1;
  ready_ = {0, 0};
}

AvqRowHeader RowCursor::Header(uint32_t row) {
  MoveTo(row);
  Datum xmin = common_xmin_.value_or(0);
  if (!common_xmin_) ReadValue(block_->xmin_column(), xmin);
  return {static_cast<uint32_t>(xmin), static_cast<uint16_t>(AttributeCount())};
}

uint32_t RowCursor::ReadAttributeCount() {
  Datum count = 0;
  ReadValue(block_->attribute_count_column(), count);
  CheckIntact(count <= block_->column_count(), "a row has more attributes than its block");
  return static_cast<uint32_t>(count);
}

void RowCursor::ReadUnready(Extent columns, Datum* values, bool* nulls) {
  for (uint32_t column = columns.begin + 1; !dense_ && column < columns.end; ++column)
    reader_.Prefetch(column, row_);
  for (uint32_t column = columns.begin; column < columns.end; ++column) {
    nulls[column] = !ReadValue(column, values[column]);
  }
  if (!dense_ || columns.begin >= columns.end) return;
  const bool touches = columns.begin <= ready_.end && ready_.begin <= columns.end;
  ready_ = touches
               ? Extent{std::min(ready_.begin, columns.begin), std::max(ready_.end, columns.end)}
               : columns;
}

bool RowCursor::ReadValue(uint32_t column, Datum& value) {
  Slot& slot = slots_[column];
  if (slot.vector != row_ / kVectorSize) {
    slot.vector = kNoVector;
    if (!dense_) return reader_.DatumAt(column, row_, slot.buffer, value);
    DecodeVector(column);
  }
  value = slot.decoded->values[row_ % kVectorSize];
  return !slot.decoded->nulls[row_ % kVectorSize];
}

void RowCursor::DecodeVector(uint32_t column) {
  Slot& slot = slots_[column];
  if (slot.decoded == nullptr) slot.decoded = std::make_unique_for_overwrite<Decoded>();
  const uint32_t vector = row_ / kVectorSize;
  reader_.Datums(column, vector, slot.buffer, slot.decoded->values.data());

  const ColumnInfo& info = block_->column(column);
  bool* nulls = slot.decoded->nulls.data();
  if (info.null_count == 0) {
    slot.decoded->nulls.fill(false);
  } else {
    const Ints low = reader_.LaneValues(info.low_lane, vector);
    const Ints high = info.is_wide() ? reader_.LaneValues(info.high_lane, vector) : low;
    for (size_t i = 0; i < low.size(); ++i) nulls[i] = (low[i] | high[i]) == 0;
  }
  slot.vector = vector;
}

}  // namespace avq
