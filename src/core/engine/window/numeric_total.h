// An exact sum of numerics, from which values can be taken out again. Like the server's, it shows
// as many decimals as any value that is in it. Values are words, as in packed_numeric.h.
#ifndef AVQ_CORE_ENGINE_WINDOW_NUMERIC_TOTAL_H
#define AVQ_CORE_ENGINE_WINDOW_NUMERIC_TOTAL_H

#include "core/engine/data/packed_numeric.h"

namespace avq::engine {

class NumericTotal {
 public:
  void Clear();
  // With a sign of -1, takes out a value that was added.
  void Add(uint64_t word, int sign);
  // With a divisor of 0, the sum itself.
  uint64_t Result(int64_t divisor, Arena& arena);

 private:
  // The values with one display scale.
  struct Part {
    uint32_t scale;
    int64_t count;
    Int128 inline_sum;
  };

  Part& PartWith(uint32_t scale);
  void AddLarge(Datum numeric, int sign);

  std::vector<Part> parts_;
  BigDecimal large_sum_;
  int64_t large_count_ = 0;
  std::array<int64_t, 4>
      special_counts_{};  // by the two bits that tell NaN and the infinities apart
  BigDecimal result_;
  Arena scratch_;
};

}  // namespace avq::engine

#endif
