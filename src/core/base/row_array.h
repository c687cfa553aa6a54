// Arrays that grow with the rows of a block. Fresh pages from the system cost the encoder a
// third of its time, so a thread keeps a bounded number of large arrays for its next block.
#ifndef AVQ_CORE_BASE_ROW_ARRAY_H
#define AVQ_CORE_BASE_ROW_ARRAY_H

#include <cstddef>
#include <cstdint>
#include <vector>

namespace avq {

void* AllocateRowArray(size_t bytes);
void FreeRowArray(void* array, size_t bytes) noexcept;
// Frees the arrays that this thread has kept.
void ReleaseSpareRowArrays() noexcept;

template <typename T>
struct RowAllocator {
  using value_type = T;

  T* allocate(size_t count) { return static_cast<T*>(AllocateRowArray(count * sizeof(T))); }
  void deallocate(T* array, size_t count) noexcept { FreeRowArray(array, count * sizeof(T)); }
  bool operator==(const RowAllocator& other) const = default;
};

template <typename T>
using RowArray = std::vector<T, RowAllocator<T>>;
using RowInts = RowArray<uint32_t>;

}  // namespace avq

#endif
