#include "core/encode/row_splitter.h"

#include <algorithm>

#include "core/value/varlena.h"

namespace avq {
namespace {

Bytes From(Bytes row, size_t offset) { return row.subspan(std::min(offset, row.size())); }

}  // namespace

// `locate` moves an offset to the start of the next value, and returns its size.
template <typename Locate>
Cells RowSplitter::Split(Locate locate) {
  Cells cells;
  cells.rows_ = rows_.data();
  cells.places_.resize(rows_.size());
  const uint32_t column = column_++;
  for (size_t i = 0; i < rows_.size(); ++i) {
    // Each column is a new pass over rows that have left the nearer caches.
    if (i + kRowsAhead < rows_.size())
      __builtin_prefetch(rows_[i + kRowsAhead].data + offsets_[i + kRowsAhead]);
    const AvqRow& row = rows_[i];
    if (column >= row.attribute_count ||
        (row.null_bitmap != nullptr && (row.null_bitmap[column / 8] >> (column % 8) & 1) == 0)) {
      ++cells.null_count_;
      continue;
    }
    size_t offset = offsets_[i];
    const size_t size = locate(Bytes(row.data, row.data_size), offset);
    CheckArgument(size > 0 && offset + size <= row.data_size, "a value does not fit its row");
    CheckArgument(size <= AVQ_MAX_VALUE_BYTES, "a value is too long");
    cells.places_[i] = {static_cast<uint32_t>(offset), static_cast<uint32_t>(size)};
    offsets_[i] = static_cast<uint32_t>(offset + size);
  }
  return cells;
}

Cells RowSplitter::Next(const AvqColumnType& type) {
  const size_t alignment = type.alignment;
  if (type.length == AVQ_LENGTH_VARLENA) {
    return Split([=](Bytes row, size_t& offset) {
      // Padding is zero, and a 1-byte header, which needs none, never is.
      if (offset < row.size() && row[offset] == 0) offset = AlignUp(offset, alignment);
      return VarlenaSize(From(row, offset));
    });
  }
  if (type.length == AVQ_LENGTH_CSTRING) {
    return Split([=](Bytes row, size_t& offset) {
      offset = AlignUp(offset, alignment);
      const Bytes rest = From(row, offset);
      return static_cast<size_t>(std::find(rest.begin(), rest.end(), 0) - rest.begin()) + 1;
    });
  }
  return Split([=, length = static_cast<size_t>(type.length)](Bytes /*row*/, size_t& offset) {
    offset = AlignUp(offset, alignment);
    return length;
  });
}

}  // namespace avq
