// The row-at-a-time way into a block, which the server's slots use.
#ifndef AVQ_CORE_BLOCK_ROW_CURSOR_H
#define AVQ_CORE_BLOCK_ROW_CURSOR_H

#include "core/block/vector_reader.h"

namespace avq {

// Reads whole rows, as described for AvqCursor.
class RowCursor {
 public:
  void Attach(Block& block);
  AvqRowHeader Header(uint32_t row);

  // Returns the bound that it filled up to.
  uint32_t Read(uint32_t row, Extent columns, Datum* values, bool* nulls) {
    MoveTo(row);
    const uint32_t end = std::min(columns.end, AttributeCount());
    if (columns.begin < ready_.begin || end > ready_.end) {
      ReadUnready({columns.begin, end}, values, nulls);
      return end;
    }
    const size_t place = row % kVectorSize;
    const Slot* slots = slots_.data();
    for (uint32_t column = columns.begin; column < end; ++column) {
      const Decoded& decoded = *slots[column].decoded;
      values[column] = decoded.values[place];
      nulls[column] = decoded.nulls[place];
    }
    return end;
  }

 private:
  struct Decoded {
    std::array<Datum, kVectorSize> values;
    std::array<bool, kVectorSize> nulls;
  };

  struct Slot {
    std::unique_ptr<Decoded> decoded;
    uint32_t vector = kNoVector;
    DatumBuffer buffer;
  };

  void MoveTo(uint32_t row) {
    CheckArgument(row < row_count_, "the block has no such row");
    if (!dense_ || row / kVectorSize != row_ / kVectorSize) ChoosePace(row);
    row_ = row;
  }

  uint32_t AttributeCount() {
    return common_attribute_count_ ? *common_attribute_count_ : ReadAttributeCount();
  }

  void ChoosePace(uint32_t row);
  uint32_t ReadAttributeCount();
  void ReadUnready(Extent columns, Datum* values, bool* nulls);
  // Returns false for NULL.
  bool ReadValue(uint32_t column, Datum& value);
  void DecodeVector(uint32_t column);

  Block* block_ = nullptr;
  VectorReader reader_;
  std::vector<Slot> slots_;
  uint32_t row_count_ = 0;
  std::optional<uint32_t> common_attribute_count_;
  std::optional<uint32_t> common_xmin_;

  uint32_t row_ = UINT32_MAX;
  uint32_t rows_read_ = 0;  // from this vector, until it is dense
  bool dense_ = false;      // whether this vector is decoded whole
  Extent ready_{0, 0};      // columns that are known to be decoded for this vector
};

}  // namespace avq

#endif
