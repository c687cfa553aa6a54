// The encoder's first step, which finds each column's values in the server's tuples.
#ifndef AVQ_CORE_ENCODE_ROW_SPLITTER_H
#define AVQ_CORE_ENCODE_ROW_SPLITTER_H

#include "core/base/bytes.h"
#include "core/base/row_array.h"

namespace avq {

inline constexpr size_t kRowsAhead = 32;

// One column's values, as places in their rows, or in memory that all rows share.
class Cells {
 public:
  Cells() = default;
  // Every row is NULL until it is Set.
  Cells(const uint8_t* shared, uint32_t row_count)
      : shared_(shared), places_(row_count), null_count_(row_count) {}

  uint32_t size() const { return static_cast<uint32_t>(places_.size()); }
  uint32_t null_count() const { return null_count_; }
  bool is_null(size_t row) const { return places_[row].size == 0; }
  // Empty for NULL.
  Bytes operator[](size_t row) const {
    const uint8_t* base = shared_ != nullptr ? shared_ : rows_[row].data;
    return {base + places_[row].offset, places_[row].size};
  }

  // For a pass over the rows in order, which have left the nearer caches since the last one.
  void PrefetchAfter(size_t row) const {
    if (row + kRowsAhead < places_.size()) __builtin_prefetch((*this)[row + kRowsAhead].data());
  }

  void Set(size_t row, uint32_t offset, uint32_t size) {
    AVQ_ASSERT(is_null(row) && size > 0);
    places_[row] = {offset, size};
    --null_count_;
  }

  // Makes the row NULL, if it was not.
  void Clear(size_t row) {
    null_count_ += is_null(row) ? 0 : 1;
    places_[row] = {};
  }

 private:
  friend class RowSplitter;

  struct Place {
    uint32_t offset;
    uint32_t size;
  };

  const AvqRow* rows_ = nullptr;
  const uint8_t* shared_ = nullptr;
  RowArray<Place> places_;
  uint32_t null_count_ = 0;
};

// Takes rows apart, one column after another. An attribute that a row lacks counts as NULL.
class RowSplitter {
 public:
  explicit RowSplitter(std::span<const AvqRow> rows) : rows_(rows), offsets_(rows.size()) {}

  // Refuses a value that is malformed or runs past its row.
  Cells Next(const AvqColumnType& type);

 private:
  template <typename Locate>
  Cells Split(Locate locate);

  std::span<const AvqRow> rows_;
  RowArray<uint32_t> offsets_;
  uint32_t column_ = 0;
};

}  // namespace avq

#endif
