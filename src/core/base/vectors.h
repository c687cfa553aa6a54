// Sequences are cut into vectors, which decode on their own.
#ifndef AVQ_CORE_BASE_VECTORS_H
#define AVQ_CORE_BASE_VECTORS_H

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/avq_core.h"
#include "core/base/assert.h"

namespace avq {

inline constexpr uint32_t kVectorSize = AVQ_VECTOR_ROWS;
inline constexpr uint32_t kNoVector = UINT32_MAX;

using Ints = std::span<const uint32_t>;
using MutableInts = std::span<uint32_t>;
using IntVector = std::array<uint32_t, kVectorSize>;

struct Extent {
  uint32_t begin;
  uint32_t end;
  uint32_t size() const { return end - begin; }
};

inline uint32_t VectorCount(size_t values) {
  return static_cast<uint32_t>((values + kVectorSize - 1) / kVectorSize);
}

inline uint32_t VectorLength(size_t values, size_t vector) {
  AVQ_ASSERT(vector * kVectorSize <= values);
  return static_cast<uint32_t>(std::min<size_t>(kVectorSize, values - vector * kVectorSize));
}

template <typename T>
std::span<T> VectorOf(std::span<T> values, size_t vector) {
  return values.subspan(vector * kVectorSize, VectorLength(values.size(), vector));
}

template <typename T>
size_t MemoryOf(const std::vector<T>& values) {
  return values.capacity() * sizeof(T);
}

}  // namespace avq

#endif
