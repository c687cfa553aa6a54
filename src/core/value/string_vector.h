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

 private:
  uint32_t count_ = 0;
  std::array<uint32_t, kVectorSize + 1> offsets_{};
  std::vector<uint8_t> bytes_;
};

}  // namespace avq

#endif
