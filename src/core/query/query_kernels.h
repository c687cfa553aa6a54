// The inner loops of queries. Every array has room for a full vector.
#ifndef AVQ_CORE_QUERY_QUERY_KERNELS_H
#define AVQ_CORE_QUERY_QUERY_KERNELS_H

#include "core/base/bytes.h"
#include "core/query/row_mask.h"

namespace avq {

// Arithmetic wraps around.
struct QueryKernels {
  // The rows where values[row] - low <= span.
  RowMask (*select)(const uint32_t* values, uint32_t low, uint32_t span);
  RowMask (*select_wide)(const uint64_t* values, uint64_t low, uint64_t span);
  uint32_t (*count)(const RowMask& rows);
  // out[i] = base + codes[i] * step
  void (*widen)(Ints codes, uint64_t base, uint64_t step, uint64_t* out);
  // out[i] = high[i] * radix + low[i]
  void (*append_digit)(const uint32_t* high, uint32_t radix, Ints low, uint32_t* out);
  // Where a needle that is not empty first lies in the text, or the text's size. Loads up to
  // AVQ_READ_SLACK bytes past the text.
  size_t (*find)(Bytes text, Bytes needle);
};

// Follows ActiveKernels() in being scalar or not.
const QueryKernels& ActiveQueryKernels();

inline RowMask SelectCodes(const uint32_t* codes, uint64_t first, uint64_t last) {
  return ActiveQueryKernels().select(codes, static_cast<uint32_t>(first),
                                     static_cast<uint32_t>(last - first));
}

inline RowMask SelectCodes(const uint64_t* codes, uint64_t first, uint64_t last) {
  return ActiveQueryKernels().select_wide(codes, first, last - first);
}

}  // namespace avq

#endif
