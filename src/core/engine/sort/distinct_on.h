// DISTINCT ON: the first row of each group, in the order of the keys.
//
// A hash table keeps each group's best row so far. When it is full, its rows go to a sort, which
// may spill, and it starts afresh. If it then has hardly fewer rows than came in, the rest go
// straight to the sort. Last, the repeats among the sorted rows are dropped.
#ifndef AVQ_CORE_ENGINE_SORT_DISTINCT_ON_H
#define AVQ_CORE_ENGINE_SORT_DISTINCT_ON_H

#include "core/avq_sort.h"
#include "core/engine/operator.h"

namespace avq::engine {

// Of rows that tie, it gives the first.
std::unique_ptr<Operator> MakeDistinctOn(const AvqSortPlan& plan, AvqResources resources);

}  // namespace avq::engine

#endif
