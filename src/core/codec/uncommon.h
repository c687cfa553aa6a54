// Splits a vector into its commonest value, often NULL's code, and the others.
#ifndef AVQ_CORE_CODEC_UNCOMMON_H
#define AVQ_CORE_CODEC_UNCOMMON_H

#include <algorithm>

#include "core/base/vectors.h"

namespace avq {

// Judged from a few probes.
inline uint32_t CommonValue(Ints values) {
  std::array<uint32_t, 16> probes;
  for (size_t i = 0; i < probes.size(); ++i) probes[i] = values[i * values.size() / probes.size()];
  uint32_t common = 0;
  ptrdiff_t most = 1;
  for (const uint32_t probe : probes) {
    const ptrdiff_t count = std::count(probes.begin(), probes.end(), probe);
    if (count > most) {
      most = count;
      common = probe;
    }
  }
  return common;
}

class Uncommon {
 public:
  Uncommon(Ints values, uint32_t common) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < values.size(); ++i) {
      values_[count] = values[i];
      skipped_[count] = i - count;
      count += values[i] != common ? 1 : 0;
    }
    count_ = count;
  }

  Ints values() const { return {values_.data(), count_}; }
  // For each value, how many common ones come before it.
  Ints skipped() const { return {skipped_.data(), count_}; }

 private:
  size_t count_;
  IntVector values_;
  IntVector skipped_;
};

inline uint32_t CountOthers(Ints values, uint32_t common) {
  uint32_t others = 0;
  for (const uint32_t value : values) others += value != common ? 1 : 0;
  return others;
}

}  // namespace avq

#endif
