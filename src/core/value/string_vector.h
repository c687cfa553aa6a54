// What the string codecs decode into, and what values are restored from.
#ifndef AVQ_CORE_VALUE_STRING_VECTOR_H
#define AVQ_CORE_VALUE_STRING_VECTOR_H

#include <array>
#include <vector>

#include "core/base/assert.h"
#include "core/base/bytes.h"
#include "core/base/vectors.h"

namespace avq {

inline constexpr uint32_t kMaxStringSize = AVQ_MAX_VALUE_BYTES;

// Decoded strings, back to back, with AVQ_READ_SLACK bytes after them.
class StringVector {
 public:
  uint32_t count() const { return count_; }
  Bytes operator[](size_t index) const {
    AVQ_ASSERT(index < count_);
    return {bytes_.data() + offsets_[index], offsets_[index + 1] - offsets_[index]};
  }
  Bytes bytes() const { return {bytes_.data(), offsets_[count_]}; }
  // Where each string starts in bytes(), and then where the last one ends.
  Ints offsets() const { return {offsets_.data(), count_ + 1}; }

  // A decoder fills in the lengths, has them turned into offsets, and then fills in the bytes.
  MutableInts StartLengths(uint32_t count);
  uint32_t FinishLengths();
  uint8_t* Allocate(size_t size);

  // Or it adds strings one after another: it asks for room after the last, which keeps what is
  // there but may move it, fills that, and says how long each new string is.
  void Clear() { count_ = 0; }
  uint8_t* Room(size_t size) {
    const size_t used = offsets_[count_];
    if (bytes_.size() < used + size + AVQ_READ_SLACK) Allocate(used + size);
    return bytes_.data() + used;
  }
  void Add(size_t length) {
    AVQ_ASSERT(count_ < kVectorSize);
    CheckIntact(length <= kMaxStringSize, "a string is too long");
    offsets_[count_ + 1] = offsets_[count_] + static_cast<uint32_t>(length);
    ++count_;
  }
  // Adds `count` strings, of which string i ends `end_of(i)` bytes into the room.
  template <typename EndOf>
  void AddAll(uint32_t count, EndOf end_of) {
    AVQ_ASSERT(count_ + count <= kVectorSize);
    uint32_t* ends = &offsets_[count_] + 1;
    const uint32_t start = offsets_[count_];
    for (uint32_t i = 0; i < count; ++i) ends[i] = start + end_of(i);
    for (uint32_t i = 0; i < count && ends[count - 1] - start > kMaxStringSize; ++i)
      CheckIntact(ends[i] - offsets_[count_ + i] <= kMaxStringSize, "a string is too long");
    count_ += count;
  }

  // Memory that decoders use for their own ends, kept here so that they seldom allocate.
  struct Scratch {
    std::vector<uint8_t> bytes;
    std::vector<uint32_t> numbers;
  };
  Scratch& scratch() { return scratch_; }

 private:
  uint32_t count_ = 0;
  std::array<uint32_t, kVectorSize + 1> offsets_{};
  std::vector<uint8_t> bytes_;
  Scratch scratch_;
};

// Makes the buffer hold at least that many, and AVQ_READ_SLACK more. It keeps what it has.
template <typename T>
T* AtLeast(std::vector<T>& buffer, size_t count) {
  if (buffer.size() < count + AVQ_READ_SLACK) buffer.resize(count + AVQ_READ_SLACK);
  return buffer.data();
}

}  // namespace avq

#endif
