// Keeps a RowStore to a number of bytes, however wide the rows of a chunk are.
#ifndef AVQ_CORE_ENGINE_SORT_ROW_BUDGET_H
#define AVQ_CORE_ENGINE_SORT_ROW_BUDGET_H

#include "core/engine/sort/keys.h"

namespace avq::engine {

// Where the rows from `begin` on stop fitting `room`, but at least one row on. Each takes
// `extra_bytes` beside its values, and the keys are counted as they are when plain.
uint32_t EndOfFit(Chunk& chunk, uint32_t begin, SortKeys keys, size_t extra_bytes, size_t room);
// The same for just the keys that have to be expanded. It reads no other column.
uint32_t EndOfExpansion(Chunk& chunk, uint32_t begin, SortKeys keys, size_t room);

}  // namespace avq::engine

#endif
