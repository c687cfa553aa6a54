// Values that are numbers become 64-bit integers in the same order.
#ifndef AVQ_CORE_VALUE_NUMBER_H
#define AVQ_CORE_VALUE_NUMBER_H

#include <cmath>

#include "core/value/datum.h"
#include "core/value/numeric.h"

namespace avq {

enum class NumberKind : uint8_t {
  kInteger = 0,       // the value itself
  kNumeric = 1,       // the value times 10^scale
  kDecimalFloat = 2,  // the float nearest to the integer over 10^scale
  kFloatBits = 3,     // the float's bits, with all but the sign inverted if it is negative
};

// Maps offsets from 0 up onto integers.
struct NumberRange {
  NumberKind kind = NumberKind::kInteger;
  uint32_t scale = 0;
  int64_t base = 0;
  uint64_t step = 1;
  uint64_t max_offset = 0;

  int64_t At(uint64_t offset) const {
    return static_cast<int64_t>(static_cast<uint64_t>(base) + offset * step);
  }
};

inline bool CanHold(NumberKind kind, const AvqColumnType& type) {
  if (kind == NumberKind::kNumeric) return type.length == AVQ_LENGTH_VARLENA;
  return type.by_value && (kind == NumberKind::kInteger || type.length >= 4);
}

// Its own inverse. Floats are passed as their sign-extended bits, of 4 or 8 bytes.
inline int64_t FlipNegativeFloat(int64_t bits, size_t length) {
  return bits ^ ((bits >> 63) & (length == 4 ? INT32_MAX : INT64_MAX));
}

inline int64_t DecimalToFloat(int64_t scaled, uint32_t scale, size_t length) {
  const double value = static_cast<double>(scaled) / static_cast<double>(kPowersOfTen[scale]);
  if (length == 4) return std::bit_cast<int32_t>(static_cast<float>(value));
  return std::bit_cast<int64_t>(value);
}

// Succeeds only if DecimalToFloat restores the same bits, which rules out -0 and NaN.
inline bool FloatToDecimal(int64_t bits, uint32_t scale, size_t length, int64_t& scaled) {
  constexpr double kLargestExact = 0x1p53;
  const double value =
      length == 4 ? std::bit_cast<float>(static_cast<int32_t>(bits)) : std::bit_cast<double>(bits);
  const double product = value * static_cast<double>(kPowersOfTen[scale]);
  if (!std::isless(std::fabs(product), kLargestExact)) return false;
  scaled = static_cast<int64_t>(product + std::copysign(0.5, product));
  return DecimalToFloat(scaled, scale, length) == bits;
}

}  // namespace avq

#endif
