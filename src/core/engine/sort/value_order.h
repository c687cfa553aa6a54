// Orders rows by a key whose values do not map to integers: strings by their prefixes, and anything
// else by comparisons.
#ifndef AVQ_CORE_ENGINE_SORT_VALUE_ORDER_H
#define AVQ_CORE_ENGINE_SORT_VALUE_ORDER_H

#include "core/engine/sort/keys.h"
#include "core/engine/sort/radix.h"

namespace avq::engine {

// The items must be in the order of their places, and have no NULL. Afterwards each has for its key
// the position of the first that it ties with.
void SortByValue(const SortKey& key, const uint64_t* words, ItemForm form, Items items,
                 uint64_t* scratch);

// Gives each row a small number in the ascending order of the values, by sorting each distinct
// value once. NULLs get 0. Returns false if there are more than `most_distinct`.
bool RankValues(const SortKey& key, WordView values, uint32_t rows, uint32_t most_distinct,
                Array<uint32_t>& ranks);

}  // namespace avq::engine

#endif
