// What the engine borrows from the server. Each function throws Error if the server has failed.
#ifndef AVQ_CORE_ENGINE_HOST_H
#define AVQ_CORE_ENGINE_HOST_H

#include "core/avq_engine.h"
#include "core/value/datum.h"

namespace avq::engine {

void SetHost(const AvqHost* host);
const AvqHost& Host();

inline void CheckHost(bool succeeded) {
  if (!succeeded) Fail(AVQ_HOST_FAILED, "the server has raised an error");
}

// Long loops call it about once for each chunk.
inline void CheckInterrupts() { CheckHost(Host().check_interrupts()); }

inline int ServerCompare(void* order, Datum left, Datum right) {
  int sign = 0;
  CheckHost(Host().compare(order, left, right, &sign));
  return sign;
}

inline bool ServerEqual(void* equality, Datum left, Datum right) {
  bool are_equal = false;
  CheckHost(Host().equal(equality, left, right, &are_equal));
  return are_equal;
}

}  // namespace avq::engine

#endif
