// Computes the functions of one window on sorted rows. It gives out a segment as soon as the rows
// that it needs have come, and keeps only those that later rows need.
#ifndef AVQ_CORE_ENGINE_WINDOW_WINDOW_H
#define AVQ_CORE_ENGINE_WINDOW_WINDOW_H

#include "core/avq_sort.h"
#include "core/engine/operator.h"

namespace avq::engine {

// The plan must outlive it.
std::unique_ptr<Operator> MakeWindow(const AvqWindowPlan& plan, AvqResources resources);

}  // namespace avq::engine

#endif
