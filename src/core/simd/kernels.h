// The inner loops of the codecs, in a scalar form and in the processor's best SIMD form.
#ifndef AVQ_CORE_SIMD_KERNELS_H
#define AVQ_CORE_SIMD_KERNELS_H

#include <cstdint>

#include "core/base/assert.h"
#include "core/base/bytes.h"
#include "core/base/vectors.h"

namespace avq {

struct Bounds {
  uint32_t min;
  uint32_t max;
};

// Fields of mixed widths. Each has a class of 4 bits in a stream of its own, which gives its width,
// of at most 15, and a base that is added to it.
struct FieldClasses {
  std::array<uint8_t, 16> widths;
  std::array<uint8_t, 16> base_lows;
  std::array<uint8_t, 16> base_highs;
};

struct ClassedFields {
  const uint8_t* classes;
  const uint8_t* fields;
  size_t bit_count;  // of the fields
};

// Sums wrap around. An output may be the same array as an input.
struct Kernels {
  const char* name;
  // out[i] = base + the i-th field of `width` bits. Loads up to AVQ_READ_SLACK bytes too many.
  void (*unpack)(const uint8_t* packed, uint32_t width, uint32_t base, MutableInts out);
  // values[i] = start + values[0] + ... + values[i]
  void (*prefix_sum)(uint32_t start, MutableInts values);
  // out[i] = left[i] + right[i] + bias
  void (*add)(const uint32_t* left, const uint32_t* right, uint32_t bias, MutableInts out);
  // values[i] += highs[i] << shift, for a shift below 32
  void (*add_shifted)(const uint8_t* highs, uint32_t shift, MutableInts values);
  // out[i] = ordinals[i] / weight % radix, where neither is 0
  void (*digit)(const uint32_t* ordinals, uint32_t weight, uint32_t radix, MutableInts out);
  // {UINT32_MAX, 0} for no values.
  Bounds (*bounds)(Ints values);
  uint32_t (*count_above)(Ints values, uint32_t limit);
  // The sum of the widths of the classes in these bytes.
  size_t (*sum_widths)(const FieldClasses& table, Bytes classes);
  // Takes the fields from number `first`, which starts at `bit`. It may fill in 7 values too many,
  // and gives any values for fields that lie past the end.
  void (*unpack_classed)(const FieldClasses& table, const ClassedFields& in, size_t first,
                         size_t bit, MutableInts out);
};

const Kernels& ScalarKernels();
const Kernels& BestKernels();

// The best kernels, unless the scalar ones are forced.
const Kernels& ActiveKernels();
void ForceScalar(bool scalar);

// out[i] = table[indexes[i]]. It has no SIMD form: on many processors, that would be slower.
void Gather(const uint32_t* table, const uint32_t* indexes, MutableInts out);

inline uint32_t LowMask(uint32_t width) {
  AVQ_ASSERT(width <= 32);
  return static_cast<uint32_t>((uint64_t{1} << width) - 1);
}

// Fields of 0 to 32 bits fill bytes from their lowest bit. Loads up to 8 bytes too many.
inline uint32_t FieldAt(const uint8_t* packed, uint32_t width, size_t index) {
  const size_t bit = index * width;
  return static_cast<uint32_t>(Load<uint64_t>(packed + bit / 8) >> (bit % 8)) & LowMask(width);
}

}  // namespace avq

#endif
