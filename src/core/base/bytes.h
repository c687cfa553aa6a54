// Spans of bytes, and the bounds-checked reader and the writer that every codec uses.
#ifndef AVQ_CORE_BASE_BYTES_H
#define AVQ_CORE_BASE_BYTES_H

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <type_traits>
#include <vector>

#include "core/base/assert.h"
#include "core/base/error.h"
#include "core/base/row_array.h"

namespace avq {

static_assert(std::endian::native == std::endian::little,
              "the block format and the length headers of values are little-endian");

using Bytes = std::span<const uint8_t>;

template <typename T>
T Load(const uint8_t* from) {
  T value;
  std::memcpy(&value, from, sizeof(T));
  return value;
}

template <typename T>
void Store(uint8_t* to, T value) {
  std::memcpy(to, &value, sizeof(T));
}

// Faster than memcpy on short strings, because it may read and write 16 bytes too many.
inline void CopyWithSlack(uint8_t* to, const uint8_t* from, size_t size) {
  std::memmove(to, from, 16);
  for (size_t done = 16; done < size; done += 16) std::memmove(to + done, from + done, 16);
}

inline uint32_t BitWidth(uint64_t value) { return static_cast<uint32_t>(std::bit_width(value)); }
// Without an instruction set that has it, std::popcount is a call into a library.
inline uint32_t CountOnes(uint64_t word) {
  word -= word >> 1 & 0x5555555555555555;
  word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
  return static_cast<uint32_t>(((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >>
                               56);
}

inline size_t VarintSize(uint64_t value) { return (BitWidth(value | 1) + 6) / 7; }

// The alignment must be a power of two.
inline size_t AlignUp(size_t offset, size_t alignment) {
  AVQ_ASSERT(std::has_single_bit(alignment));
  return (offset + alignment - 1) & ~(alignment - 1);
}

class ByteWriter {
 public:
  void Byte(uint32_t value) { bytes_.push_back(static_cast<uint8_t>(value)); }

  void Varint(uint64_t value) {
    for (; value >= 0x80; value >>= 7) Byte((value & 0x7F) | 0x80);
    Byte(static_cast<uint32_t>(value));
  }

  void SignedVarint(int64_t value) {
    Varint((static_cast<uint64_t>(value) << 1) ^ static_cast<uint64_t>(value >> 63));
  }

  void Append(Bytes more) { std::copy(more.begin(), more.end(), Extend(more.size())); }

  // Adds a record's bytes as they are in memory.
  template <typename Record>
  void Put(const Record& record) {
    static_assert(std::has_unique_object_representations_v<Record>, "padding would be stored");
    Store(Extend(sizeof(Record)), record);
  }

  // Adds zero bytes. The pointer to them is valid until the next write.
  uint8_t* Extend(size_t count) {
    bytes_.resize(bytes_.size() + count);
    return bytes_.data() + bytes_.size() - count;
  }

  void SetByte(size_t place, uint32_t value) { bytes_[place] = static_cast<uint8_t>(value); }
  void DropLast(size_t count) {
    AVQ_ASSERT(count <= bytes_.size());
    bytes_.resize(bytes_.size() - count);
  }
  size_t size() const { return bytes_.size(); }
  Bytes bytes() const { return bytes_; }

 private:
  RowArray<uint8_t> bytes_;
};

// For an offset and a size that were stored.
inline Bytes PartOf(Bytes bytes, size_t offset, size_t size) {
  CheckIntact(offset <= bytes.size() && size <= bytes.size() - offset, "coded data ends too early");
  return bytes.subspan(offset, size);
}

template <typename Record>
Record RecordAt(Bytes bytes, size_t offset) {
  return Load<Record>(PartOf(bytes, offset, sizeof(Record)).data());
}

// Consumes stored bytes, and reports corruption instead of passing their end.
class ByteReader {
 public:
  explicit ByteReader(Bytes bytes) : rest_(bytes) {}

  Bytes Take(size_t count) {
    CheckIntact(count <= rest_.size(), "coded data ends too early");
    const Bytes taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }

  uint32_t Byte() { return Take(1)[0]; }

  uint64_t Varint64() {
    uint64_t value = 0;
    for (uint32_t shift = 0; shift < 64; shift += 7) {
      const uint64_t byte = Byte();
      value |= (byte & 0x7F) << shift;
      if (byte < 0x80) return value;
    }
    Fail(AVQ_CORRUPT, "a stored number is too long");
  }

  uint32_t Varint(uint32_t most = UINT32_MAX) {
    const uint64_t value = Varint64();
    CheckIntact(value <= most, "a stored number is out of range");
    return static_cast<uint32_t>(value);
  }

  int64_t SignedVarint() {
    const uint64_t folded = Varint64();
    return static_cast<int64_t>((folded >> 1) ^ (0 - (folded & 1)));
  }

  Bytes rest() const { return rest_; }

 private:
  Bytes rest_;
};

}  // namespace avq

#endif
