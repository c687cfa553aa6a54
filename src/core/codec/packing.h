// Bit packing, which the codecs build on. Every function takes at most one vector of values, except
// WriteFields. The reader must know how many were written.
#ifndef AVQ_CORE_CODEC_PACKING_H
#define AVQ_CORE_CODEC_PACKING_H

#include "core/base/assert.h"
#include "core/base/bytes.h"
#include "core/base/vectors.h"
#include "core/simd/kernels.h"

namespace avq {

inline size_t FieldBytes(size_t count, uint32_t width) { return (count * width + 7) / 8; }

// Of the places of exceptions among so many values.
inline uint32_t PlaceWidth(size_t value_count) { return BitWidth(value_count - 1); }

// Fills bytes from their lowest bit, and may overwrite 8 more after them.
class BitWriter {
 public:
  explicit BitWriter(uint8_t* to) : to_(to) {}

  // The value must fit the width, which is at most 56.
  void Put(uint64_t value, uint32_t width) {
    AVQ_ASSERT(width <= 56 && value >> width == 0);
    pending_ |= value << pending_bits_;
    pending_bits_ += width;
    Store(to_, pending_);
    to_ += pending_bits_ / 8;
    pending_ >>= pending_bits_ & ~7U;
    pending_bits_ %= 8;
  }

  uint8_t* end() const { return to_ + (pending_bits_ + 7) / 8; }

 private:
  uint8_t* to_;
  uint64_t pending_ = 0;
  uint32_t pending_bits_ = 0;
};

// Writes the low `width` bits of each value less the base.
void WriteFields(Ints values, uint32_t width, uint32_t base, ByteWriter& out);
void ReadFields(ByteReader& in, uint32_t width, uint32_t base, MutableInts out);

// The high bits of the few values that do not fit their fields.
class Exceptions {
 public:
  // Takes the values that, less the base, exceed the limit, and keeps their bits from `shift` up.
  Exceptions(Ints values, uint32_t base, uint32_t limit, uint32_t shift);
  // Takes the values at these places whole.
  Exceptions(Ints values, Ints places);
  Exceptions(ByteReader& in, size_t value_count);

  static size_t Size(size_t value_count, size_t exception_count, uint32_t high_width);
  void Write(size_t value_count, ByteWriter& out) const;
  void AddTo(MutableInts values, uint32_t shift) const;
  void SetIn(MutableInts values) const;

 private:
  uint32_t count_ = 0;
  IntVector places_;
  IntVector highs_;
};

// Offsets from the minimum, at the width that is smallest once its exceptions are counted.
size_t PackedSize(Ints values);
void WritePacked(Ints values, ByteWriter& out);
void ReadPacked(ByteReader& in, MutableInts out);

// What a packed part starts with.
struct PackedHead {
  static constexpr size_t kMaxSize = 6;

  static PackedHead Read(ByteReader& in);

  uint32_t base;
  uint32_t width;
  bool has_exceptions;
};

}  // namespace avq

#endif
