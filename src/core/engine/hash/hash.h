// Hash functions for tables in memory and for partitions. They are never stored.
#ifndef AVQ_CORE_ENGINE_HASH_HASH_H
#define AVQ_CORE_ENGINE_HASH_HASH_H

#include "core/engine/data/values.h"

namespace avq::engine {

inline uint64_t FoldedProduct(uint64_t left, uint64_t right) {
  const unsigned __int128 product = static_cast<unsigned __int128>(left) * right;
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

inline constexpr uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;

inline uint64_t Mixed(uint64_t hash, uint64_t word) {
  return FoldedProduct(hash ^ word ^ 0x5851F42D4C957F2D, kGoldenRatio);
}

// The bits that a table uses.
inline uint32_t TopBits(uint64_t hash) { return static_cast<uint32_t>(hash * kGoldenRatio >> 32); }

// It reads nothing beyond the bytes: the last loads overlap the earlier ones.
inline uint64_t HashBytes(Bytes bytes) {
  const uint8_t* from = bytes.data();
  const size_t size = bytes.size();
  uint64_t one = size * kGoldenRatio;
  if (size < 4)
    return size == 0 ? 0 : Mixed(one, from[0] | from[size / 2] << 8 | from[size - 1] << 16);
  if (size < 8)
    return Mixed(one, uint64_t{Load<uint32_t>(from)} << 32 | Load<uint32_t>(from + size - 4));
  uint64_t other = 0;
  for (size_t at = 0; at + 16 < size; at += 16) {
    one = Mixed(one, Load<uint64_t>(from + at));
    other = Mixed(other, Load<uint64_t>(from + at + 8));
  }
  one = Mixed(one, Load<uint64_t>(from + (size < 16 ? 0 : size - 16)));
  return Mixed(one, Mixed(other, Load<uint64_t>(from + size - 8)) * kGoldenRatio);
}

}  // namespace avq::engine

#endif
