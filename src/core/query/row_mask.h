// The rows of a vector that are still wanted, one bit each.
#ifndef AVQ_CORE_QUERY_ROW_MASK_H
#define AVQ_CORE_QUERY_ROW_MASK_H

#include <bit>

#include "core/avq_query.h"
#include "core/base/assert.h"
#include "core/base/vectors.h"

namespace avq {

using RowMask = AvqRowMask;

inline bool IsEmpty(const RowMask& mask) { return avq_mask_is_empty(&mask); }

inline bool Contains(const RowMask& mask, uint32_t row) {
  AVQ_ASSERT(row < AVQ_VECTOR_ROWS);
  return (mask.words[row / 64] >> row % 64 & 1) != 0;
}

inline void Intersect(RowMask& mask, const RowMask& other) {
  for (size_t i = 0; i < AVQ_MASK_WORDS; ++i) mask.words[i] &= other.words[i];
}

inline void Unite(RowMask& mask, const RowMask& other) { avq_mask_unite(&mask, other); }

// In ascending order. The visitor may remove the row that it is given.
template <typename Visit>
void ForEachRow(const RowMask& mask, Visit&& visit) {
  for (uint32_t i = 0; i < AVQ_MASK_WORDS; ++i) {
    uint64_t word = mask.words[i];
    if (word == UINT64_MAX) {
#pragma GCC unroll 4
      for (uint32_t row = 64 * i; row < 64 * i + 64; ++row) visit(row);
      continue;
    }
    for (; word != 0; word &= word - 1) visit(64 * i + std::countr_zero(word));
  }
}

template <typename Passes>
void KeepRowsIf(RowMask& mask, Passes&& passes) {
  for (uint32_t i = 0; i < AVQ_MASK_WORDS; ++i) {
    uint64_t kept = 0;
    for (uint64_t word = mask.words[i]; word != 0; word &= word - 1) {
      const uint32_t bit = std::countr_zero(word);
      kept |= uint64_t{passes(64 * i + bit)} << bit;
    }
    mask.words[i] = kept;
  }
}

}  // namespace avq

#endif
