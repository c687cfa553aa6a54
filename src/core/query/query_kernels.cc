// Highway compiles this file once for each instruction set, the plain one included. The compiler
// vectorizes the simple loops by itself.
#include "core/query/query_kernels.h"

#include <cstring>

#include "core/simd/kernels.h"

// The kernels need registers of a size that is known when compiling.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/query/query_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace avq::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

template <typename Tag, typename Mask>
HWY_INLINE uint64_t BitsOf(Tag tag, Mask mask) {
  uint64_t bits = 0;
  hn::StoreMaskBits(tag, mask, reinterpret_cast<uint8_t*>(&bits));
  return bits;
}

template <typename Value>
RowMask Select(const Value* values, Value low, Value span) {
  constexpr hn::ScalableTag<Value> kTag;
  constexpr size_t kLanes = hn::MaxLanes(kTag);
  RowMask rows;
  for (uint64_t& word : rows.words) {
    uint64_t outside = 0;
#pragma GCC unroll 16
    for (size_t bit = 0; bit < 64; bit += kLanes, values += kLanes) {
      const auto offsets = hn::Sub(hn::LoadU(kTag, values), hn::Set(kTag, low));
      outside |= BitsOf(kTag, hn::Gt(offsets, hn::Set(kTag, span))) << bit;
    }
    word = ~outside;
  }
  return rows;
}

uint32_t Count(const RowMask& rows) {
  size_t count = 0;
  for (const uint64_t word : rows.words) count += hwy::PopCount(word);
  return static_cast<uint32_t>(count);
}

void Widen(Ints codes, uint64_t base, uint64_t step, uint64_t* __restrict out) {
  if (step == 1) {
    for (size_t i = 0; i < codes.size(); ++i) out[i] = base + codes[i];
  } else if (const auto narrow = static_cast<uint32_t>(step); narrow == step) {
    // Below AVX-512, only 32-bit factors multiply in one instruction.
    for (size_t i = 0; i < codes.size(); ++i) out[i] = base + uint64_t{codes[i]} * narrow;
  } else {
    for (size_t i = 0; i < codes.size(); ++i) out[i] = base + codes[i] * step;
  }
}

void AppendDigit(const uint32_t* high, uint32_t radix, Ints low, uint32_t* out) {
  for (size_t i = 0; i < low.size(); ++i) out[i] = high[i] * radix + low[i];
}

// Looks for the needle's first and last bytes together, which few other places have.
size_t Find(Bytes text, Bytes needle) {
  constexpr hn::ScalableTag<uint8_t> kTag;
  const auto first = hn::Set(kTag, needle.front());
  const auto last = hn::Set(kTag, needle.back());
  for (size_t at = 0; at + needle.size() <= text.size(); at += hn::MaxLanes(kTag)) {
    const auto starts = hn::Eq(hn::LoadU(kTag, &text[at]), first);
    const auto ends = hn::Eq(hn::LoadU(kTag, &text[at + needle.size() - 1]), last);
    for (uint64_t bits = BitsOf(kTag, hn::And(starts, ends)); bits != 0; bits &= bits - 1) {
      const size_t place = at + std::countr_zero(bits);
      if (place + needle.size() > text.size()) break;
      if (std::memcmp(&text[place], needle.data(), needle.size()) == 0) return place;
    }
  }
  return text.size();
}

}  // namespace

const QueryKernels* TargetQueryKernels() {
  static const QueryKernels kKernels{
      Select<uint32_t>, Select<uint64_t>, Count, Widen, AppendDigit, Find};
  return &kKernels;
}

}  // namespace avq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace avq {

HWY_EXPORT(TargetQueryKernels);

const QueryKernels& ActiveQueryKernels() {
  static const QueryKernels* const kBest = HWY_DYNAMIC_DISPATCH(TargetQueryKernels)();
  if (&ActiveKernels() == &ScalarKernels()) return *HWY_STATIC_DISPATCH(TargetQueryKernels)();
  return *kBest;
}

}  // namespace avq
#endif
