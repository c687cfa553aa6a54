#include "core/engine/hash/hash_index.h"

namespace avq::engine {

// A table in the processor's cache is kept sparser, since there a wrong branch costs the most.
bool HashIndex::HasRoomFor(size_t more) const {
  constexpr size_t kSmallSlots = size_t{1} << 14;
  return size_ + more <= (slots_.size() < kSmallSlots ? slots_.size() / 2 : slots_.size() / 8 * 5);
}

void HashIndex::Grow() {
  constexpr size_t kFirstSlots = 32;
  const size_t count = std::max(2 * slots_.size(), kFirstSlots);
  CheckArgument(count <= size_t{1} << 32, "a hash table is too large");
  const uint32_t shift = 32 - std::countr_zero(count);
  Array<Slot> grown;
  Slot* to = grown.Extend(count);
  for (const Slot slot : std::span(slots_.data(), slots_.size())) {
    if (slot.number == kNoNumber) continue;
    size_t place = slot.hash >> shift;
    while (to[place].number != kNoNumber) place = (place + 1) & (count - 1);
    to[place] = slot;
  }
  slots_ = std::move(grown);
  shift_ = shift;
}

}  // namespace avq::engine
