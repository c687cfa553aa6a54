// One attribute of a run's sorted tuples, as a digit of their ordinals. Digits are offsets in the
// attribute's range, and the digit of a difference between neighbours wraps around that range.
#ifndef AVQ_CORE_INDEX_DIGITS_H
#define AVQ_CORE_INDEX_DIGITS_H

#include "core/base/bytes.h"
#include "core/base/vectors.h"

namespace avq {

using Integers = std::span<const int64_t>;
using IntegerVector = std::array<int64_t, kVectorSize>;

// At most a vector of values. The reader must know their number, and the same reference.
void WriteDigits(Integers values, int64_t reference, ByteWriter& out);
void ReadDigits(ByteReader& in, int64_t reference, std::span<int64_t> out);

}  // namespace avq

#endif
