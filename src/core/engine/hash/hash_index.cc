#include "core/engine/hash/hash_index.h"

namespace avq::engine {

// A table in the processor's cache is kept sparser, since there a wrong branch costs the most.
bool HashIndex::HasRoomFor(size_t more) const {
  constexpr size_t kSmallSlots = size_t{1} << 14;
  return size_ + more <= (slots_.size() < kSmallSlots ? slots_.size() / 2 : slots_.size() / 8 * 5);
}

// Its loads do not wait for each other, and nothing branches on them.
uint32_t HashIndex::Guess(Ints hashes, uint32_t* numbers) const {
  constexpr size_t kAhead = 32;
  const Slot* slots = slots_.data();
  const size_t mask = slots_.size() - 1;
  uint32_t count = 0;
  for (size_t i = 0; i < hashes.size(); ++i) {
    if (i + kAhead < hashes.size()) __builtin_prefetch(&slots[hashes[i + kAhead] >> shift_]);
    const size_t place = hashes[i] >> shift_;
    const Slot slot = slots[(place + (slots[place].hash != hashes[i] ? 1 : 0)) & mask];
    numbers[count] = slot.number;
    count += slot.hash == hashes[i] && slot.number != kNoNumber ? 1 : 0;
  }
  return count;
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
