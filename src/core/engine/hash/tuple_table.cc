#include "core/engine/hash/tuple_table.h"

#include "core/engine/hash/hash.h"

namespace avq::engine {

template <uint32_t kWidth>
void TupleTable::FindOfWidth(const uint64_t* tuples, const uint64_t* null_masks, uint32_t count,
                             bool may_add, uint32_t* numbers) {
  const size_t width = kWidth != 0 ? kWidth : width_;
  const auto mask_of = [&](size_t row) {
    return kWidth == 0 && null_masks != nullptr ? null_masks[row] : 0;
  };
  IntVector hashes;
  for (size_t row = 0; row < count; ++row) {
    uint64_t hash = mask_of(row) * kGoldenRatio;
    for (size_t i = 0; i < width; ++i) hash = Mixed(hash, tuples[row * width + i]);
    hashes[row] = TopBits(hash);
  }

  uint64_t* const known = words_.Extend((size_t{size()} + (may_add ? count : 0)) * width);
  const uint32_t guesses = index_.is_large() ? index_.Guess({hashes.data(), count}, numbers) : 0;
  for (uint32_t i = 0; i < guesses; ++i) Touch(&known[(numbers[i] - 1) * width]);

  const auto is_same = [&](size_t row, uint32_t number) {
    uint64_t difference = kWidth == 0 ? mask_of(row) ^ NullMask(number) : 0;
    for (size_t i = 0; i < width; ++i)
      difference |= tuples[row * width + i] ^ known[(number - 1) * width + i];
    return difference == 0;
  };
  index_.Find({hashes.data(), count}, may_add, numbers, is_same, [&](size_t row) {
    for (size_t i = 0; i < width; ++i) known[size() * width + i] = tuples[row * width + i];
    if (mask_of(row) != 0) null_masks_.Extend(size_t{size()} + 1)[size()] = mask_of(row);
  });
}

void TupleTable::Find(const uint64_t* tuples, const uint64_t* null_masks, uint32_t count,
                      bool may_add, uint32_t* numbers) {
  const uint32_t form = null_masks != nullptr || has_nulls() ? 0 : width_;
  if (form == 1) return FindOfWidth<1>(tuples, null_masks, count, may_add, numbers);
  if (form == 2) return FindOfWidth<2>(tuples, null_masks, count, may_add, numbers);
  FindOfWidth<0>(tuples, null_masks, count, may_add, numbers);
}

}  // namespace avq::engine
