// Converts between the server's numeric type and scaled 64-bit integers.
//
// Only the compact form is converted: a 1-byte length header, a 16-bit word, and base-10,000 digits
// of 16 bits, the first and last of which are not 0. From its top, the word has the bits 10, a sign
// bit, 6 bits of display scale, and 7 bits for the signed power of 10,000 of the first digit.
#ifndef AVQ_CORE_VALUE_NUMERIC_H
#define AVQ_CORE_VALUE_NUMERIC_H

#include <algorithm>
#include <array>

#include "core/base/bytes.h"

namespace avq {

inline constexpr uint32_t kMaxScale = 18;
inline constexpr size_t kMaxNumericSize = 16;

inline constexpr std::array<int64_t, kMaxScale + 1> kPowersOfTen = [] {
  std::array<int64_t, kMaxScale + 1> powers{1};
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = 10 * powers[i - 1];
  return powers;
}();

// The value must have been accepted by ParseNumeric.
inline uint32_t DisplayScale(Bytes value) { return Load<uint16_t>(&value[1]) >> 7 & 0x3F; }

// Gives the value times 10^scale, if its display scale is no more than `scale` and WriteNumeric
// would restore exactly these bytes.
bool ParseNumeric(Bytes value, uint32_t scale, int64_t& scaled);

// Needs room for kMaxNumericSize bytes. Returns the size.
size_t WriteNumeric(int64_t scaled, uint32_t scale, uint32_t display_scale, uint8_t* out);

}  // namespace avq

#endif
