// A numeric in one word, for tables that keep values from many vectors. If the word is odd, it has
// the value times 10^scale in its top 57 bits, and then the display scale. Otherwise it is the
// address of the server's form, or 0 for NULL. A value that can be inline always is.
#ifndef AVQ_CORE_ENGINE_DATA_PACKED_NUMERIC_H
#define AVQ_CORE_ENGINE_DATA_PACKED_NUMERIC_H

#include "core/engine/data/big_decimal.h"
#include "core/engine/data/vector.h"

namespace avq::engine {

inline bool IsInline(uint64_t word) { return (word & 1) != 0; }
inline bool FitsInline(int64_t scaled) { return (scaled << 7) >> 7 == scaled; }
inline uint64_t InlineWord(ScaledValue value) {
  return static_cast<uint64_t>(value.scaled) << 7 | value.scale << 1 | 1;
}
inline ScaledValue InlineValue(uint64_t word) {
  return {static_cast<int64_t>(word) >> 7, static_cast<uint32_t>(word >> 1 & 0x3F)};
}

// Then the words compare as signed integers.
inline bool HaveOneScale(uint64_t left, uint64_t right) {
  return IsInline(left) && ((left ^ right) & 0x7F) == 0;
}

// A value that is not inline is copied into the arena.
uint64_t PackNumeric(Datum plain, Arena& arena);
void PackNumerics(Vector& numerics, Arena& arena, uint64_t* words);
// `out` may point at the values that are not inline.
void UnpackNumerics(std::span<const uint64_t> words, Vector& out);

// The word of the equal value that shows the fewest decimals.
uint64_t WithoutTrailingZeros(uint64_t word, Arena& arena);
// Neither may be NULL.
int ComparePacked(uint64_t left, uint64_t right);

}  // namespace avq::engine

#endif
