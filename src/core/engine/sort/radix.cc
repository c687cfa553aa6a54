#include "core/engine/sort/radix.h"

#include <utility>

#include "core/engine/dispatch.h"
#include "core/engine/host.h"

namespace avq::engine {
namespace {

// The counts and a line for each bucket then fit the second-level cache.
constexpr uint32_t kMostDigitBits = 11;
constexpr size_t kFewItems = 24;

void InsertionSort(Items items) {
  uint64_t* first = items.data();
  for (size_t i = 1; i < items.size(); ++i) {
    const uint64_t item = first[i];
    size_t place = i;
    for (; place > 0 && first[place - 1] > item; --place) first[place] = first[place - 1];
    first[place] = item;
  }
}

// The bits in which some item differs from a higher one before it, and those in which any differ.
struct Differences {
  uint64_t out_of_order;
  uint64_t all;
};

Differences DifferencesOf(Items items) {
  return Vectorized([first = items.data(), size = items.size()] {
    Differences found{0, 0};
    for (size_t i = 1; i < size; ++i) {
      const uint64_t difference = first[i] ^ first[i - 1];
      found.all |= difference;
      found.out_of_order |= first[i] < first[i - 1] ? difference : 0;
    }
    return found;
  });
}

}  // namespace

// From the highest digit down. Small buckets are left to one insertion sort of their neighbourhood.
void RadixSort(Items items, uint64_t* scratch) {
  if (items.size() <= kFewItems) return InsertionSort(items);
  if (items.size() >= kVectorSize) CheckInterrupts();
  const Differences differences = DifferencesOf(items);
  if (differences.out_of_order == 0) return;

  const uint32_t width = BitWidth(differences.all);
  const uint32_t bits = std::min({width, kMostDigitBits, BitWidth(items.size())});
  const uint32_t shift = width - bits;
  const uint32_t mask = (1U << bits) - 1;
  std::array<uint32_t, size_t{1} << kMostDigitBits> counts;
  uint32_t* ends = counts.data();
  std::fill_n(ends, mask + 1, 0);
  for (const uint64_t item : items) ++ends[item >> shift & mask];
  uint32_t largest = 0;
  for (uint32_t digit = 0, sum = 0; digit <= mask; ++digit) {
    largest = std::max(largest, ends[digit]);
    sum += std::exchange(ends[digit], sum);
  }
  for (const uint64_t item : items) scratch[ends[item >> shift & mask]++] = item;
  std::copy_n(scratch, items.size(), items.data());

  uint32_t done = 0;
  for (uint32_t digit = 0, begin = 0; largest > kFewItems && digit <= mask; begin = ends[digit++]) {
    if (ends[digit] - begin <= kFewItems) continue;
    InsertionSort(items.subspan(done, begin - done));
    RadixSort(items.subspan(begin, ends[digit] - begin), scratch);
    done = ends[digit];
  }
  InsertionSort(items.subspan(done));
}

}  // namespace avq::engine
