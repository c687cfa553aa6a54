#include "core/engine/data/row_chunk.h"

namespace avq::engine {

void RowChunk::Clear() {
  for (Collected& column : columns_) column.has_nulls = column.has_toasted = false;
  arena_.Clear();
  Start(0);
}

bool RowChunk::Add(const Datum* values, const bool* nulls, const uint32_t* places) {
  const uint32_t row = size();
  AVQ_ASSERT(row < kVectorSize);
  for (size_t i = 0; i < columns_.size(); ++i) {
    const Type type = types()[i];
    const bool is_null = nulls[places[i]];
    Collected& column = columns_[i];
    Datum datum = is_null ? 0 : values[places[i]];
    if (type.by_value) {
      datum = SignExtended(datum, type.length);
    } else if (!is_null) {
      column.has_toasted |= type.length == AVQ_LENGTH_VARLENA && IsToasted(datum);
      datum = arena_.Copy(type, datum);
    }
    column.datums.get()[row] = datum;
    column.nulls.get()[row] = is_null ? 1 : 0;
    column.has_nulls |= is_null;
  }
  Start(row + 1);
  return size() == kVectorSize || arena_.used() >= max_bytes_;
}

Vector& RowChunk::Load(uint32_t column) {
  Collected& collected = columns_[column];
  Vector& vector = Own(column);
  vector.BorrowDatums(size(), collected.datums.get());
  if (collected.has_nulls) vector.BorrowNulls(collected.nulls.get());
  vector.SetMayBeToasted(collected.has_toasted);
  return vector;
}

}  // namespace avq::engine
