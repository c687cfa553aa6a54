// The six comparisons, for kernels that first bring their operands to one form.
#ifndef AVQ_CORE_ENGINE_KERNELS_COMPARISONS_H
#define AVQ_CORE_ENGINE_KERNELS_COMPARISONS_H

#include "core/engine/kernels/kernel.h"

namespace avq::engine {

// The call's variant is its place in {eq,ne,lt,ge,gt,le}.
bool CompareIntegers(Call& call, const int64_t* left, const int64_t* right);

}  // namespace avq::engine

#endif
