// The types of the engine's columns, and what it needs to know of single values.
#ifndef AVQ_CORE_ENGINE_DATA_VALUES_H
#define AVQ_CORE_ENGINE_DATA_VALUES_H

#include "core/avq_engine.h"
#include "core/value/datum.h"

namespace avq::engine {

using Type = AvqType;
using Types = std::span<const Type>;

inline constexpr Type kBoolean{AVQ_KIND_INTEGER, 1, true};
inline constexpr Type kInt4{AVQ_KIND_INTEGER, 4, true};
inline constexpr Type kInt8{AVQ_KIND_INTEGER, 8, true};
inline constexpr Type kFloat4{AVQ_KIND_FLOAT, 4, true};
inline constexpr Type kFloat8{AVQ_KIND_FLOAT, 8, true};
inline constexpr Type kNumeric{AVQ_KIND_NUMERIC, AVQ_LENGTH_VARLENA, false};
inline constexpr Type kText{AVQ_KIND_TEXT, AVQ_LENGTH_VARLENA, false};

inline Types TypesOf(AvqTypes types) { return {types.items, types.count}; }

inline const uint8_t* AddressOf(Datum datum) { return reinterpret_cast<const uint8_t*>(datum); }

// Whether a varlena is compressed or out of line.
inline bool IsToasted(Datum datum) {
  const uint8_t first = *AddressOf(datum);
  return first == 1 || (first & 3) == 2;
}

// The bytes of a value that is passed by reference, with its header.
inline Bytes WholeValue(Type type, Datum datum) {
  constexpr size_t kPointerSize = 18;
  AVQ_ASSERT(!type.by_value && datum != 0);
  const uint8_t* bytes = AddressOf(datum);
  if (type.length > 0) return {bytes, static_cast<size_t>(type.length)};
  if (type.length == AVQ_LENGTH_CSTRING)
    return {bytes, std::strlen(reinterpret_cast<const char*>(bytes)) + 1};
  if ((bytes[0] & 1) == 0) return {bytes, Load<uint32_t>(bytes) >> 2};
  return {bytes, bytes[0] == 1 ? kPointerSize : bytes[0] >> 1};
}

// What follows the header of a varlena that is not toasted.
inline Bytes Contents(Datum datum) {
  AVQ_ASSERT(!IsToasted(datum));
  const uint8_t* bytes = AddressOf(datum);
  if ((bytes[0] & 1) != 0) return {bytes + 1, static_cast<size_t>(bytes[0] >> 1) - 1};
  return {bytes + 4, (Load<uint32_t>(bytes) >> 2) - 4};
}

inline Bytes WithoutPadding(Bytes text) {
  while (!text.empty() && text.back() == ' ') text = text.first(text.size() - 1);
  return text;
}

// The bytes by which a value of a string or BYTES kind is compared.
inline Bytes ComparedBytes(Type type, Datum datum) {
  if (type.length != AVQ_LENGTH_VARLENA) return WholeValue(type, datum);
  return type.kind == AVQ_KIND_PADDED_TEXT ? WithoutPadding(Contents(datum)) : Contents(datum);
}

inline int CompareBytes(Bytes left, Bytes right) {
  const size_t shared = std::min(left.size(), right.size());
  const int sign = shared == 0 ? 0 : std::memcmp(left.data(), right.data(), shared);
  return sign != 0 ? sign : (left.size() > right.size()) - (left.size() < right.size());
}

// About the size that a toasted value has when it is plain.
inline size_t ExpandedSize(Datum datum) {
  constexpr uint32_t kSizeMask = (1U << 30) - 1;
  AVQ_ASSERT(IsToasted(datum));
  const uint8_t* bytes = AddressOf(datum);
  return Load<uint32_t>(bytes + (bytes[0] == 1 ? 2 : 4)) & kSizeMask;
}

// By-value datums are sign-extended, as when the server reads them from a page.
inline Datum SignExtended(Datum datum, int length) {
  const int spare = 64 - 8 * length;
  return static_cast<Datum>(static_cast<int64_t>(datum << spare) >> spare);
}

inline Datum DatumOf(double value) { return std::bit_cast<Datum>(value); }
inline Datum DatumOf(float value) {
  return static_cast<Datum>(int64_t{std::bit_cast<int32_t>(value)});
}

template <typename Float>
Float FloatOf(Datum datum) {
  if constexpr (sizeof(Float) == 4) {
    return std::bit_cast<float>(static_cast<uint32_t>(datum));
  } else {
    return std::bit_cast<double>(datum);
  }
}

// An integer in the server's order of floats, in which -0 is 0, and NaNs are equal and highest.
inline int64_t FloatRank(Datum datum, int length) {
  const int64_t magnitudes = length == 4 ? INT32_MAX : INT64_MAX;
  const int64_t infinity = length == 4 ? 0x7F800000 : 0x7FF0000000000000;
  const int64_t magnitude = static_cast<int64_t>(datum) & magnitudes;
  if (magnitude > infinity) return infinity + 1;
  return static_cast<int64_t>(datum) < 0 ? -magnitude : magnitude;
}

}  // namespace avq::engine

#endif
