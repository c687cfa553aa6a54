// What the kernels of numbers share: 64-bit arithmetic that checks for overflow only where the
// operands' bounds allow one, and the ways to bring two operands to one form.
#ifndef AVQ_CORE_ENGINE_KERNELS_NUMBERS_H
#define AVQ_CORE_ENGINE_KERNELS_NUMBERS_H

#include "core/engine/data/big_decimal.h"
#include "core/engine/kernels/kernel.h"
#include "core/value/numeric.h"

namespace avq::engine {

// Integers, or scaled numerics.
struct Operand {
  const int64_t* values;
  Range bounds;
};

inline Operand IntegersOf(Vector& vector) { return {vector.integers(), vector.bounds()}; }

// Of an integer of so many bytes.
inline Range LimitsOf(int length) {
  const int64_t highest = INT64_MAX >> (64 - 8 * length);
  return {-highest - 1, highest};
}

inline bool Encloses(Range outer, Range inner) {
  return outer.lowest <= inner.lowest && inner.highest <= outer.highest;
}

// Whether all the values fit, in the rows whose result is not NULL.
bool AllWithin(const Call& call, Operand operand, Range limits);

// In the order of the server's names for them.
enum class Arithmetic : uint8_t { kAdd, kSubtract, kMultiply, kDivide, kRemainder };

// Returns the results' bounds, or nothing if one is beyond the limits or has a divisor of 0.
std::optional<Range> Calculate(const Call& call, Arithmetic operation, Operand left, Operand right,
                               Range limits, int64_t* out);

// Of a vector that has decimals of at most that scale. Gives nothing if they would overflow.
std::optional<Operand> AtScale(Vector& numerics, uint32_t scale, Words& room);

// The datums of floats of either size, as those of doubles.
const Datum* AsDoubles(Vector& floats, Words& room);

// Halves go away from zero. The divisor is positive.
template <typename Integer>
Integer RoundedQuotient(Integer dividend, Integer divisor) {
  const Integer quotient = dividend / divisor;
  const Integer rest = dividend - quotient * divisor;
  return quotient + (rest >= divisor - rest ? 1 : 0) - (-rest >= divisor + rest ? 1 : 0);
}

// Rounds down. The divisor is positive.
inline int64_t FloorQuotient(int64_t dividend, int64_t divisor) {
  return dividend / divisor - (dividend % divisor < 0 ? 1 : 0);
}

}  // namespace avq::engine

#endif
