// Reads the server's arrays.
#ifndef AVQ_CORE_ENGINE_KERNELS_ARRAYS_H
#define AVQ_CORE_ENGINE_KERNELS_ARRAYS_H

#include <vector>

#include "core/engine/data/values.h"

namespace avq::engine {

struct Elements {
  std::vector<Datum> values;  // those that are not NULL; they may point into the array
  bool has_null = false;
};

// The array is plain, and its elements are of a kind that is not opaque.
Elements ElementsOf(Datum array, Type element);

}  // namespace avq::engine

#endif
