// Compiles a plain loop a second time with AVX2, and runs the form that the processor allows. Fused
// multiplication is left out, so that floats round alike in both.
#ifndef AVQ_CORE_ENGINE_DISPATCH_H
#define AVQ_CORE_ENGINE_DISPATCH_H

#include "core/simd/kernels.h"

namespace avq::engine {

#ifdef __x86_64__
template <typename Loop>
__attribute__((target("avx2,bmi2"), flatten)) auto RunWithAvx2(Loop loop) {
  return loop();
}

// The loop should capture by value, or the compiler must assume that its stores change its bounds.
template <typename Loop>
auto Vectorized(Loop loop) {
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
  return has_avx2 && &ActiveKernels() != &ScalarKernels() ? RunWithAvx2(loop) : loop();
}
#else
template <typename Loop>
auto Vectorized(Loop loop) {
  return loop();
}
#endif

}  // namespace avq::engine

#endif
