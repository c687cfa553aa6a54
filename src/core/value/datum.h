// The server's representation of a value, as far as the core needs to know it.
#ifndef AVQ_CORE_VALUE_DATUM_H
#define AVQ_CORE_VALUE_DATUM_H

#include "core/base/assert.h"
#include "core/base/bytes.h"
#include "core/base/vectors.h"
#include "core/value/varlena.h"

namespace avq {

// A by-value column's value, sign-extended, or else the address of a value's bytes.
using Datum = uint64_t;

inline Datum AddressDatum(const uint8_t* bytes) { return reinterpret_cast<uintptr_t>(bytes); }

// The bytes of a value that is not passed by value.
inline Bytes BytesOfDatum(const AvqColumnType& type, Datum datum) {
  AVQ_ASSERT(!type.by_value && datum != 0);
  constexpr size_t kLargestVarlena = size_t{1} << 30;
  const auto* bytes = reinterpret_cast<const uint8_t*>(datum);
  if (type.length > 0) return {bytes, static_cast<size_t>(type.length)};
  if (type.length == AVQ_LENGTH_CSTRING)
    return {bytes, std::strlen(reinterpret_cast<const char*>(bytes)) + 1};
  const size_t size = VarlenaSize({bytes, kLargestVarlena});
  CheckArgument(size > 0, "a value is not in its stored form");
  return {bytes, size};
}

// The length must be 1, 2, 4 or 8.
inline int64_t LoadSigned(const uint8_t* bytes, size_t length) {
  AVQ_ASSERT(std::has_single_bit(length) && length <= sizeof(int64_t));
  switch (length) {
    case 1:
      return Load<int8_t>(bytes);
    case 2:
      return Load<int16_t>(bytes);
    case 4:
      return Load<int32_t>(bytes);
    default:
      return Load<int64_t>(bytes);
  }
}

inline bool IsValidType(const AvqColumnType& type) {
  if (!std::has_single_bit(type.alignment) || type.alignment > 8) return false;
  if (type.by_value) {
    return type.length == 1 || type.length == 2 || type.length == 4 || type.length == 8;
  }
  return type.length > 0 || type.length == AVQ_LENGTH_VARLENA || type.length == AVQ_LENGTH_CSTRING;
}

// Holds the bytes that datums point to.
class DatumBuffer {
 public:
  // Returns room that is aligned to 8 and has slack after it. Earlier datums stay valid only if
  // the size is no greater than before.
  uint8_t* Reserve(size_t size) {
    const size_t words = (size + AVQ_READ_SLACK) / sizeof(uint64_t) + 1;
    if (words_.size() < words) words_.resize(words);
    return reinterpret_cast<uint8_t*>(words_.data());
  }

  size_t memory() const { return MemoryOf(words_); }

 private:
  std::vector<uint64_t> words_;
};

}  // namespace avq

#endif
