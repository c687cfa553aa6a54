// Remembers the numbers that a hash table has given, by small integers such as a dictionary's
// codes. The table is then asked only once for each of those.
#ifndef AVQ_CORE_ENGINE_HASH_NUMBER_CACHE_H
#define AVQ_CORE_ENGINE_HASH_NUMBER_CACHE_H

#include "core/engine/data/vector.h"
#include "core/simd/kernels.h"

namespace avq::engine {

class NumberCache {
 public:
  size_t memory() const { return MemoryOf(numbers_); }
  void Reset(size_t size) { numbers_.assign(size, kUnknown); }

  // Calls find(rows, numbers) for the first row of each index that it does not know.
  template <typename Find>
  void LookUp(Ints indexes, uint32_t* numbers, Find find) {
    const MutableInts out(numbers, indexes.size());
    Gather(numbers_.data(), indexes.data(), out);
    if (ActiveKernels().count_above(out, kUnknown - 1) == 0) return;

    std::array<uint16_t, kVectorSize> rows;
    size_t count = 0;
    for (uint32_t row = 0; row < indexes.size(); ++row) {
      uint32_t& known = numbers_[indexes[row]];
      rows[count] = static_cast<uint16_t>(row);
      count += known == kUnknown ? 1 : 0;
      known = std::min(known, kUnknown - 1);
    }
    find(Rows(rows.data(), count), numbers);
    for (size_t i = 0; i < count; ++i) numbers_[indexes[rows[i]]] = numbers[i];
    Gather(numbers_.data(), indexes.data(), out);
  }

 private:
  static constexpr uint32_t kUnknown = UINT32_MAX;

  std::vector<uint32_t> numbers_;
};

}  // namespace avq::engine

#endif
