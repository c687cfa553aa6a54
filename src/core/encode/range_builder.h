// The encoder's step that gives a numeric column codes by their distance from its least value.
#ifndef AVQ_CORE_ENCODE_RANGE_BUILDER_H
#define AVQ_CORE_ENCODE_RANGE_BUILDER_H

#include <optional>

#include "core/encode/row_splitter.h"
#include "core/value/number.h"

namespace avq {

struct BuiltRange {
  NumberRange range;
  // Offsets in the range, from 1 if there are NULLs. NULLs and outliers have 0.
  std::span<uint64_t> codes;
  std::vector<uint32_t> outlier_rows;
  // Empty unless the values are numerics of mixed display scales.
  RowInts scale_drops;
};

// Fails unless most values are numbers. The codes lie in `scratch`.
std::optional<BuiltRange> BuildRange(const AvqColumnType& type, const Cells& cells,
                                     RowArray<uint64_t>& scratch);

}  // namespace avq

#endif
