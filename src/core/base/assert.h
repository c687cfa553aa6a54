// Checks of the core's own preconditions and invariants. They are compiled in only with
// AVQ_ASSERTIONS, so anything that depends on stored bytes needs CheckIntact (error.h) instead.
#ifndef AVQ_CORE_BASE_ASSERT_H
#define AVQ_CORE_BASE_ASSERT_H

#include <cstdio>
#include <cstdlib>

namespace avq {

[[noreturn]] inline void AssertionFailed(const char* condition, const char* file, int line) {
  std::fprintf(stderr, "TRAP: avq assertion \"%s\" failed at %s:%d\n", condition, file, line);
  std::abort();
}

}  // namespace avq

#ifdef AVQ_ASSERTIONS
#define AVQ_ASSERT(condition) \
  ((condition) ? void() : ::avq::AssertionFailed(#condition, __FILE__, __LINE__))
#else
// Not evaluated, but still compiled, so that it cannot rot and its variables count as used.
#define AVQ_ASSERT(condition) static_cast<void>(false && (condition))
#endif

#endif
