// Narrows a vector to the rows that may be their group's least or greatest, for min and max.
#ifndef AVQ_CORE_QUERY_EXTREMES_H
#define AVQ_CORE_QUERY_EXTREMES_H

#include "core/query/groups.h"

namespace avq {

// As AvqExtremes.
class Extremes {
 public:
  void Filter(AvqExtremeRule rule, const Groups& groups, Reader& reader, uint32_t column,
              RowMask& rows);
  void Clear() { *this = {}; }
  size_t memory() const { return MemoryOf(state_); }

 private:
  void KeepBest(bool lowest, const Groups& groups, Reader& reader, uint32_t column, RowMask& rows);
  void KeepUnseen(const Groups& groups, Reader& reader, uint32_t column, RowMask& rows);

  uint64_t generation_ = 0;
  // For the current block: by group, the merit that a row needs; or a bit for each group and code.
  std::vector<uint64_t> state_;
};

}  // namespace avq

#endif
