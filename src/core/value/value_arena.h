// Collects the values that a fetch gives out.
#ifndef AVQ_CORE_VALUE_VALUE_ARENA_H
#define AVQ_CORE_VALUE_VALUE_ARENA_H

#include "core/value/datum.h"

namespace avq {

// Its bytes move as it grows, so values are known by their offsets, which are multiples of 8.
class ValueArena {
 public:
  void Clear() { size_ = 0; }
  // AVQ_READ_SLACK bytes follow them.
  Bytes bytes() const { return {reinterpret_cast<const uint8_t*>(words_.data()), size_}; }
  Datum AddressOf(size_t offset) const { return AddressDatum(bytes().data() + offset); }

  // The value must have 16 bytes of slack, and lie elsewhere.
  size_t Add(Bytes value) {
    const size_t offset = size_;
    size_ = AlignUp(offset + value.size(), sizeof(uint64_t));
    const size_t words = (size_ + AVQ_READ_SLACK) / sizeof(uint64_t);
    if (words_.size() < words) words_.resize(2 * words);
    CopyWithSlack(reinterpret_cast<uint8_t*>(words_.data()) + offset, value.data(), value.size());
    return offset;
  }

  size_t memory() const { return MemoryOf(words_); }

 private:
  std::vector<uint64_t> words_;
  size_t size_ = 0;
};

}  // namespace avq

#endif
