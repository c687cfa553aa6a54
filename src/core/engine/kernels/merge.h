// Makes one vector from the rows of several, as CASE does from its branches.
#ifndef AVQ_CORE_ENGINE_KERNELS_MERGE_H
#define AVQ_CORE_ENGINE_KERNELS_MERGE_H

#include "core/engine/data/vector.h"

namespace avq::engine {

struct Part {
  Vector* values;
  const uint8_t* wanted;  // 1 for each row of the result that it gives
  Rows rows;              // the same as a list, or empty if `values` has a row for every row
};

// Every row must be in some part. The last that has it counts. `out` points into the parts.
void Merge(std::span<const Part> parts, uint32_t size, Vector& out);

}  // namespace avq::engine

#endif
