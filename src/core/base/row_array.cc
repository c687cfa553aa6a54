#include "core/base/row_array.h"

#include <array>
#include <bit>
#include <memory>

namespace avq {
namespace {

constexpr size_t kSmallestKept = size_t{128} * 1024;
constexpr size_t kMaxSpareBytes = size_t{24} << 20;

struct Spare {
  std::unique_ptr<std::byte[]> bytes;
  size_t size = 0;
};

struct Spares {
  std::array<Spare, kMaxSpareBytes / kSmallestKept> arrays;
  size_t count = 0;
  size_t bytes = 0;
};

thread_local Spares spares;

}  // namespace

void* AllocateRowArray(size_t bytes) {
  if (bytes < kSmallestKept) return new std::byte[bytes];
  const size_t size = std::bit_ceil(bytes);
  for (size_t i = spares.count; i-- > 0;) {
    if (spares.arrays[i].size != size) continue;
    std::swap(spares.arrays[i], spares.arrays[--spares.count]);
    spares.bytes -= size;
    return spares.arrays[spares.count].bytes.release();
  }
  return new std::byte[size];
}

void FreeRowArray(void* array, size_t bytes) noexcept {
  Spare spare{std::unique_ptr<std::byte[]>(static_cast<std::byte*>(array)), std::bit_ceil(bytes)};
  if (bytes < kSmallestKept || spares.bytes + spare.size > kMaxSpareBytes) return;
  spares.bytes += spare.size;
  spares.arrays[spares.count++] = std::move(spare);
}

// Every transaction ends with this, so it must not touch the arrays that are unused.
void ReleaseSpareRowArrays() noexcept {
  while (spares.count > 0) spares.arrays[--spares.count] = {};
  spares.bytes = 0;
}

}  // namespace avq
