#include "core/simd/kernels.h"

#include <atomic>

namespace avq {
namespace {

void Unpack(const uint8_t* packed, uint32_t width, uint32_t base, MutableInts out) {
  for (size_t i = 0; i < out.size(); ++i) out[i] = base + FieldAt(packed, width, i);
}

void PrefixSum(uint32_t start, MutableInts values) {
  for (uint32_t& value : values) {
    start += value;
    value = start;
  }
}

void Add(const uint32_t* left, const uint32_t* right, uint32_t bias, MutableInts out) {
  for (size_t i = 0; i < out.size(); ++i) out[i] = left[i] + right[i] + bias;
}

void AddShifted(const uint8_t* highs, uint32_t shift, MutableInts values) {
  for (size_t i = 0; i < values.size(); ++i) values[i] += uint32_t{highs[i]} << shift;
}

void Digit(const uint32_t* ordinals, uint32_t weight, uint32_t radix, MutableInts out) {
  for (size_t i = 0; i < out.size(); ++i) out[i] = ordinals[i] / weight % radix;
}

Bounds FindBounds(Ints values) {
  Bounds bounds{UINT32_MAX, 0};
  for (const uint32_t value : values) {
    bounds.min = std::min(bounds.min, value);
    bounds.max = std::max(bounds.max, value);
  }
  return bounds;
}

uint32_t CountAbove(Ints values, uint32_t limit) {
  uint32_t count = 0;
  for (const uint32_t value : values) count += value > limit ? 1 : 0;
  return count;
}

size_t SumWidths(const FieldClasses& table, Bytes classes) {
  size_t sum = 0;
  for (const uint8_t two : classes) sum += table.widths[two & 15] + table.widths[two >> 4];
  return sum;
}

void UnpackClassed(const FieldClasses& table, const ClassedFields& in, size_t first, size_t bit,
                   MutableInts out) {
  for (size_t i = 0; i < out.size(); ++i) {
    const uint32_t kind = FieldAt(in.classes, 4, first + i);
    const uint32_t word = Load<uint32_t>(in.fields + std::min(bit, in.bit_count) / 8) >> bit % 8;
    out[i] = (table.base_highs[kind] << 8 | table.base_lows[kind]) +
             (word & LowMask(table.widths[kind]));
    bit += table.widths[kind];
  }
}

std::atomic<bool> scalar_forced{false};

}  // namespace

void Gather(const uint32_t* table, const uint32_t* indexes, MutableInts out) {
#pragma GCC unroll 8
  for (size_t i = 0; i < out.size(); ++i) out[i] = table[indexes[i]];
}

const Kernels& ScalarKernels() {
  static constexpr Kernels kKernels{"scalar", Unpack,     PrefixSum,  Add,       AddShifted,
                                    Digit,    FindBounds, CountAbove, SumWidths, UnpackClassed};
  return kKernels;
}

const Kernels& ActiveKernels() {
  static const Kernels& best = BestKernels();
  return scalar_forced.load(std::memory_order_relaxed) ? ScalarKernels() : best;
}

void ForceScalar(bool scalar) { scalar_forced.store(scalar, std::memory_order_relaxed); }

}  // namespace avq
