// Numerics of any size, for the sums and averages that outgrow 64 bits.
//
// The server's form is a varlena of 16-bit words: a header of one word or two, and then digits in
// base 10,000, the first and last of which are not 0. core/value/numeric.h has the short header.
// The long one is a sign bit of 0x4000 with 14 bits of display scale, and then the first digit's
// power.
#ifndef AVQ_CORE_ENGINE_DATA_BIG_DECIMAL_H
#define AVQ_CORE_ENGINE_DATA_BIG_DECIMAL_H

#include "core/engine/data/memory.h"

namespace avq::engine {

using Int128 = __int128;

class BigDecimal {
 public:
  // Back to 0, with no decimals.
  void Clear();
  // These keep the larger display scale. The datum must not be toasted.
  void Add(Datum numeric);
  void Add(Int128 scaled, uint32_t scale);

  // For a value whose further decimals are zeros.
  void SetDisplayScale(uint32_t scale) { scale_ = static_cast<int>(scale); }
  void DropTrailingZeros();
  // Rounds as the server's division does, to the scale that it would choose.
  void Divide(int64_t divisor);

  Datum Write(Arena& arena);
  size_t memory() const { return sizeof(*this) + MemoryOf(digits_); }

 private:
  void AddDigit(int power, int64_t digit);
  // Leaves digits from 0 to 9,999, with none of 0 at either end.
  void Normalize();
  int weight() const {
    return digits_.empty() ? 0 : lowest_ + static_cast<int>(digits_.size()) - 1;
  }
  int QuotientScale(int64_t divisor) const;
  void Round(int scale);

  // Lowest first. Between normalisations they have either sign, and carries are outstanding.
  std::vector<int64_t> digits_;
  int lowest_ = 0;  // the power of 10,000 of the first
  int scale_ = 0;
  bool negative_ = false;
  bool is_nan_ = false;
  bool has_infinity_ = false;
  bool has_negative_infinity_ = false;
};

// In the server's order, with NaN highest. Neither may be toasted.
int CompareNumerics(Datum left, Datum right);

struct ScaledValue {
  int64_t scaled;
  uint32_t scale;
};

// Fails for a value that is not finite, or that does not fit 64 bits at its display scale.
bool ParseScaled(Datum numeric, ScaledValue& value);

}  // namespace avq::engine

#endif
