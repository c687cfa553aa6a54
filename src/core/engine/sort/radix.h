// What a sort moves about, and the radix sort that it rests on.
#ifndef AVQ_CORE_ENGINE_SORT_RADIX_H
#define AVQ_CORE_ENGINE_SORT_RADIX_H

#include "core/engine/data/values.h"

namespace avq::engine {

using Items = std::span<uint64_t>;

// An item has a row's place in its low bits, and some bits of its keys above them. So items are
// all different, and their order as integers is stable.
struct ItemForm {
  uint32_t place_bits;

  uint32_t key_bits() const { return 64 - place_bits; }
  uint32_t Place(uint64_t item) const {
    return static_cast<uint32_t>(item & ((uint64_t{1} << place_bits) - 1));
  }
  uint64_t Key(uint64_t item) const { return item >> place_bits; }
  uint64_t WithKey(uint64_t item, uint64_t key) const { return key << place_bits | Place(item); }

  // Where the items end that have the same key as the one at `begin`.
  size_t EndOfTie(Items items, size_t begin) const {
    size_t end = begin + 1;
    while (end < items.size() && Key(items[end] ^ items[begin]) == 0) ++end;
    return end;
  }
};

// `scratch` has room for as many.
void RadixSort(Items items, uint64_t* scratch);

}  // namespace avq::engine

#endif
