// The first rows of an order. A row's later keys are read only if it ties with the bound so far,
// and its other columns only if it beats that and is among the first of its chunk.
#ifndef AVQ_CORE_ENGINE_SORT_TOP_ROWS_H
#define AVQ_CORE_ENGINE_SORT_TOP_ROWS_H

#include "core/engine/operator.h"

namespace avq::engine {

// Gives the first `limit` rows that MakeSort would. There is at least one key.
std::unique_ptr<Operator> MakeTopRows(Types types, std::span<const AvqSortKey> keys, uint64_t limit,
                                      AvqResources resources);

}  // namespace avq::engine

#endif
