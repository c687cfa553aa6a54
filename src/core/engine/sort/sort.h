// Sorting within a memory limit. What does not fit goes to disk in sorted runs, which are merged.
#ifndef AVQ_CORE_ENGINE_SORT_SORT_H
#define AVQ_CORE_ENGINE_SORT_SORT_H

#include "core/engine/operator.h"

namespace avq::engine {

// It copies the types and the keys, gives out all the columns, and is stable.
std::unique_ptr<Operator> MakeSort(Types types, std::span<const AvqSortKey> keys,
                                   AvqResources resources);

}  // namespace avq::engine

#endif
