// Numbers distinct keys in the order in which they first appear.
#ifndef AVQ_CORE_ENCODE_NUMBERING_H
#define AVQ_CORE_ENCODE_NUMBERING_H

#include "core/base/bytes.h"
#include "core/base/vectors.h"

namespace avq {

inline uint64_t Mix(uint64_t value) {
  const unsigned __int128 product = static_cast<unsigned __int128>(value) * 0x9E3779B97F4A7C15;
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

struct IntegerKey {
  uint64_t value;

  uint64_t Hash() const { return Mix(value); }
  bool operator==(const IntegerKey& other) const = default;
};

// Holds both ends of a string, which is all of a short one. It must not be empty.
class StringKey {
 public:
  explicit StringKey(Bytes bytes) : bytes_(bytes) {
    const uint8_t* data = bytes.data();
    const size_t size = bytes.size();
    if (size >= 8) {
      head_ = Load<uint64_t>(data);
      tail_ = Load<uint64_t>(data + size - 8);
    } else if (size >= 4) {
      head_ = Load<uint32_t>(data);
      tail_ = Load<uint32_t>(data + size - 4);
    } else {
      head_ = data[0] | data[size / 2] << 8;
      tail_ = data[size - 1];
    }
  }

  Bytes bytes() const { return bytes_; }

  uint64_t Hash() const {
    uint64_t hash = Mix(head_ + bytes_.size());
    for (size_t at = 8; at + 8 < bytes_.size(); at += 8)
      hash = Mix(hash ^ Load<uint64_t>(&bytes_[at]));
    return Mix(hash ^ tail_);
  }

  bool operator==(const StringKey& other) const {
    const size_t size = bytes_.size();
    return head_ == other.head_ && tail_ == other.tail_ && size == other.bytes_.size() &&
           (size <= 16 || std::memcmp(&bytes_[8], &other.bytes_[8], size - 16) == 0);
  }

 private:
  Bytes bytes_;
  uint64_t head_;
  uint64_t tail_;
};

template <typename Key>
class Numbering {
 public:
  explicit Numbering(size_t expected_keys)
      : slots_(std::bit_ceil(kSlotsPerKey * (expected_keys + 1))) {}

  uint32_t NumberOf(const Key& key) {
    uint32_t& slot = SlotOf(key);
    return slot != 0 ? slot - 1 : Add(key, slot);
  }

  const std::vector<Key>& keys() const { return keys_; }

 private:
  // Collisions cost mispredicted branches, so the table is kept sparse.
  static constexpr size_t kSlotsPerKey = 4;

  uint32_t& SlotOf(const Key& key) {
    const size_t mask = slots_.size() - 1;
    size_t place = (key.Hash() >> 32) & mask;
    while (slots_[place] != 0 && !(keys_[slots_[place] - 1] == key)) place = (place + 1) & mask;
    return slots_[place];
  }

  uint32_t Add(const Key& key, uint32_t& slot) {
    keys_.push_back(key);
    const auto count = static_cast<uint32_t>(keys_.size());
    slot = count;
    if (kSlotsPerKey * count > slots_.size()) {
      slots_.assign(4 * slots_.size(), 0);
      for (uint32_t number = 0; number < count; ++number) SlotOf(keys_[number]) = number + 1;
    }
    return count - 1;
  }

  std::vector<uint32_t> slots_;  // a key's number plus 1, or 0
  std::vector<Key> keys_;
};

// Estimates how many distinct keys a population has, from how often each occurs in a sample of it.
// Keys seen once, against those seen twice, tell how many were never seen.
inline double EstimateDistinct(Ints counts, size_t sample_size, size_t population) {
  double once = 0;
  double twice = 0;
  for (const uint32_t count : counts) {
    once += count == 1 ? 1 : 0;
    twice += count == 2 ? 1 : 0;
  }
  const auto seen = static_cast<double>(counts.size());
  if (once == 0 || sample_size >= population) return seen;
  const double odds =
      static_cast<double>(sample_size) / static_cast<double>(population - sample_size);
  return seen + once * once / (2 * twice + once * odds);
}

// Counts a number that Numbering gave.
inline void Tally(std::vector<uint32_t>& counts, uint32_t number) {
  if (number == counts.size()) counts.push_back(0);
  ++counts[number];
}

}  // namespace avq

#endif
