// The engine's one hash table. It finds the numbers of things that its owner keeps, and so serves
// tuples of words, strings, and values that only the server can compare.
#ifndef AVQ_CORE_ENGINE_HASH_HASH_INDEX_H
#define AVQ_CORE_ENGINE_HASH_HASH_INDEX_H

#include "core/engine/data/memory.h"

namespace avq::engine {

// Things are numbered from 1, in the order in which they are added.
inline constexpr uint32_t kNoNumber = 0;

// Brings a byte into the cache. Processors drop prefetches that come in a burst, but never a load.
inline void Touch(const void* address) {
  static_cast<void>(*static_cast<const volatile uint8_t*>(address));
}

class HashIndex {
 public:
  uint32_t size() const { return size_; }
  // With what it will take while it grows, if another chunk can make it grow.
  size_t memory() const { return slots_.memory() * (HasRoomFor(kVectorSize) ? 1 : 3); }

  // Sets numbers[i] to that of the thing with hashes[i] for which is_same(i, number) holds. If
  // there is none and it may add, it calls add(i), and otherwise gives kNoNumber.
  template <typename IsSame, typename Add>
  void Find(Ints hashes, bool may_add, uint32_t* numbers, IsSame is_same, Add add) {
    // About as many loads as the processor can wait for at once.
    constexpr size_t kAhead = 16;
    while (!HasRoomFor(may_add ? hashes.size() : 1)) Grow();
    Slot* const slots = slots_.data();
    const size_t mask = slots_.size() - 1;
    const uint32_t shift = shift_;
    for (size_t i = 0; i < std::min(kAhead, hashes.size()); ++i)
      __builtin_prefetch(&slots[hashes[i] >> shift]);
    for (size_t i = 0; i < hashes.size(); ++i) {
      if (i + kAhead < hashes.size()) __builtin_prefetch(&slots[hashes[i + kAhead] >> shift]);
      size_t place = hashes[i] >> shift;
      while (slots[place].number != kNoNumber &&
             (slots[place].hash != hashes[i] || !is_same(i, slots[place].number)))
        place = (place + 1) & mask;
      if (slots[place].number == kNoNumber && may_add) {
        add(i);
        slots[place] = {hashes[i], ++size_};
      }
      numbers[i] = slots[place].number;
    }
  }

  // Whether what its owner keeps is beyond the processor's cache, so that it had better prefetch.
  bool is_large() const { return size_ >= 1U << 15; }
  // Lists the numbers that these hashes are likely to lead to, and returns their count.
  uint32_t Guess(Ints hashes, uint32_t* numbers) const;

 private:
  struct Slot {
    uint32_t hash;
    uint32_t number;
  };

  bool HasRoomFor(size_t more) const;
  void Grow();

  // A hash's top bits give its first place, so that growing reads and writes in order.
  Array<Slot> slots_;
  uint32_t shift_ = 32;
  uint32_t size_ = 0;
};

}  // namespace avq::engine

#endif
