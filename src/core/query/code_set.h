// What a condition becomes within one block, so that rows are filtered without being decoded.
#ifndef AVQ_CORE_QUERY_CODE_SET_H
#define AVQ_CORE_QUERY_CODE_SET_H

#include "core/query/reader.h"

namespace avq {

// The codes that pass a condition, as intervals.
class CodeSet {
 public:
  void Clear();
  void Add(uint64_t first, uint64_t end);

  bool MayMatch(Reader& reader, uint32_t column) {
    return Cover(reader, column) != Coverage::kNone;
  }
  void Filter(Reader& reader, uint32_t column, RowMask& rows);

 private:
  using Interval = CodeInterval;
  enum class Coverage { kNone, kSome, kAll };

  void Normalize();
  // The intervals that overlap the given one.
  std::span<const Interval> Overlapping(uint64_t first, uint64_t last) const;
  Coverage CoverBounds(std::span<const Interval> bounds) const;
  Coverage Cover(Reader& reader, uint32_t column);
  void FilterByTable(Reader& reader, uint32_t column, RowMask& rows);

  std::vector<Interval> intervals_;
  bool normalized_ = true;
  std::vector<uint32_t> passes_by_code_;
};

}  // namespace avq

#endif
