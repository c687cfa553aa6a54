// Highway compiles this file once for each instruction set. Each kernel works on whole registers
// and leaves the last few values to its scalar form.
#include "core/simd/kernels.h"

// The kernels need registers of a size that is known when compiling.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/kernels_highway.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace avq::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

const Kernels* TargetKernels() { return &ScalarKernels(); }

#else

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::ScalableTag<uint32_t>;
using Register = hn::Vec<Tag>;
constexpr Tag kTag;
constexpr size_t kLanes = hn::MaxLanes(kTag);

size_t WholeRegisters(size_t count) { return count - count % kLanes; }

Register LoadWords(const uint8_t* from) {
  return hn::BitCast(kTag, hn::LoadU(hn::Repartition<uint8_t, Tag>(), from));
}

// Takes fields that start at `bits` from 16 bytes, with one shuffle. Each must lie in four bytes.
class NarrowFields {
 public:
  explicit NarrowFields(Register bits) : down_(hn::And(bits, hn::Set(kTag, 7))) {
    const Register first = hn::Mul(hn::ShiftRight<3>(bits), hn::Set(kTag, 0x01010101));
    sources_ = hn::And(hn::Add(first, hn::Set(kTag, 0x03020100)), hn::Set(kTag, 0x0F0F0F0F));
  }

  HWY_INLINE Register At(const uint8_t* from) const {
    const auto bytes = hn::LoadDup128(hn::Repartition<uint8_t, Tag>(), from);
    return hn::Shr(hn::TableLookupBytes(hn::BitCast(kTag, bytes), sources_), down_);
  }

 private:
  Register down_;
  Register sources_;
};

// Takes fields of any width from the two words that each may straddle.
class WideFields {
 public:
  explicit WideFields(Register bits)
      : words_(hn::IndicesFromVec(kTag, hn::ShiftRight<5>(bits))),
        down_(hn::And(bits, hn::Set(kTag, 31))),
        up_(hn::Sub(hn::Set(kTag, 31), down_)) {}

  HWY_INLINE Register At(const uint8_t* from) const {
    const Register low = hn::TableLookupLanes(LoadWords(from), words_);
    const Register high = hn::TableLookupLanes(LoadWords(from + 4), words_);
    return hn::Or(hn::Shr(low, down_), hn::Shl(hn::Add(high, high), up_));
  }

 private:
  decltype(hn::IndicesFromVec(kTag, Register())) words_;
  Register down_;
  Register up_;
};

// Eight fields end on a byte boundary, so every group of them has the same shuffle and shifts.
constexpr size_t kGroup = std::max<size_t>(kLanes, 8);

template <typename Fields>
void UnpackGroups(const uint8_t* packed, uint32_t width, uint32_t base, MutableInts out) {
  const Register mask = hn::Set(kTag, LowMask(width));
  const Register bases = hn::Set(kTag, base);
  for (size_t part = 0; part < kGroup; part += kLanes) {
    const size_t first_bit = part * width;
    const Fields fields(hn::Add(hn::Mul(hn::Iota(kTag, 0), hn::Set(kTag, width)),
                                hn::Set(kTag, static_cast<uint32_t>(first_bit % 8))));
    const uint8_t* from = packed + first_bit / 8;
    for (size_t i = part; i < out.size(); i += kGroup, from += kGroup / 8 * width)
      hn::StoreU(hn::Add(hn::And(fields.At(from), mask), bases), kTag, out.data() + i);
  }
}

void Unpack(const uint8_t* packed, uint32_t width, uint32_t base, MutableInts out) {
  constexpr uint32_t kMaxNarrowWidth = std::min<uint32_t>(128 / kLanes, 25);
  const size_t whole = out.size() - out.size() % kGroup;
  if (width <= kMaxNarrowWidth) {
    UnpackGroups<NarrowFields>(packed, width, base, out.first(whole));
  } else {
    UnpackGroups<WideFields>(packed, width, base, out.first(whole));
  }
  ScalarKernels().unpack(packed + whole / 8 * width, width, base, out.subspan(whole));
}

template <uint32_t kDistance, typename D>
HWY_INLINE hn::Vec<D> SumAcrossLanes(D tag, hn::Vec<D> sums) {
  if constexpr (kDistance < hn::MaxLanes(D())) {
    const auto distance = hn::Set(tag, kDistance);
    const auto sources = hn::Sub(hn::Max(hn::Iota(tag, 0), distance), distance);
    const auto moved = hn::TableLookupLanes(sums, hn::IndicesFromVec(tag, sources));
    return SumAcrossLanes<2 * kDistance>(
        tag, hn::Add(sums, hn::IfThenZeroElse(hn::FirstN(tag, kDistance), moved)));
  }
  return sums;
}

void PrefixSum(uint32_t start, MutableInts values) {
  const size_t whole = WholeRegisters(values.size());
  const auto last = hn::IndicesFromVec(kTag, hn::Set(kTag, kLanes - 1));
  Register carry = hn::Set(kTag, start);
  for (size_t i = 0; i < whole; i += kLanes) {
    const Register sums = SumAcrossLanes<1>(kTag, hn::LoadU(kTag, values.data() + i));
    hn::StoreU(hn::Add(sums, carry), kTag, values.data() + i);
    carry = hn::Add(carry, hn::TableLookupLanes(sums, last));
  }
  ScalarKernels().prefix_sum(hn::GetLane(carry), values.subspan(whole));
}

void Add(const uint32_t* left, const uint32_t* right, uint32_t bias, MutableInts out) {
  const size_t whole = WholeRegisters(out.size());
  for (size_t i = 0; i < whole; i += kLanes) {
    const Register sum = hn::Add(hn::LoadU(kTag, left + i), hn::LoadU(kTag, right + i));
    hn::StoreU(hn::Add(sum, hn::Set(kTag, bias)), kTag, out.data() + i);
  }
  ScalarKernels().add(left + whole, right + whole, bias, out.subspan(whole));
}

void AddShifted(const uint8_t* highs, uint32_t shift, MutableInts values) {
  const size_t whole = WholeRegisters(values.size());
  for (size_t i = 0; i < whole; i += kLanes) {
    const Register high = hn::PromoteTo(kTag, hn::LoadU(hn::Rebind<uint8_t, Tag>(), highs + i));
    const Register shifted = hn::ShiftLeftSame(high, static_cast<int>(shift));
    hn::StoreU(hn::Add(hn::LoadU(kTag, values.data() + i), shifted), kTag, values.data() + i);
  }
  ScalarKernels().add_shifted(highs + whole, shift, values.subspan(whole));
}

// Exact division by multiplying with a 33-bit reciprocal, whose top bit is left implicit.
class Divider {
 public:
  explicit Divider(uint32_t divisor) {
    const uint32_t log = BitWidth(divisor - 1);
    reciprocal_ = static_cast<uint32_t>((((uint64_t{1} << log) - divisor) << 32) / divisor + 1);
    first_shift_ = log == 0 ? 0 : 1;
    second_shift_ = static_cast<int>(log) - first_shift_;
  }

  HWY_INLINE Register Divide(Register values) const {
    const hn::Repartition<uint64_t, Tag> wide;
    const Register factor = hn::Set(kTag, reciprocal_);
    const Register odd_values = hn::BitCast(kTag, hn::ShiftRight<32>(hn::BitCast(wide, values)));
    const Register high =
        hn::OddEven(hn::BitCast(kTag, hn::MulEven(odd_values, factor)),
                    hn::BitCast(kTag, hn::ShiftRight<32>(hn::MulEven(values, factor))));
    const Register half = hn::ShiftRightSame(hn::Sub(values, high), first_shift_);
    return hn::ShiftRightSame(hn::Add(high, half), second_shift_);
  }

 private:
  uint32_t reciprocal_;
  int first_shift_;
  int second_shift_;
};

void Digit(const uint32_t* ordinals, uint32_t weight, uint32_t radix, MutableInts out) {
  const size_t whole = WholeRegisters(out.size());
  const Divider by_weight(weight);
  const Divider by_radix(radix);
  for (size_t i = 0; i < whole; i += kLanes) {
    const Register leading = by_weight.Divide(hn::LoadU(kTag, ordinals + i));
    const Register carried = hn::Mul(by_radix.Divide(leading), hn::Set(kTag, radix));
    hn::StoreU(hn::Sub(leading, carried), kTag, out.data() + i);
  }
  ScalarKernels().digit(ordinals + whole, weight, radix, out.subspan(whole));
}

Bounds FindBounds(Ints values) {
  const size_t whole = WholeRegisters(values.size());
  const Bounds tail = ScalarKernels().bounds(values.subspan(whole));
  Register least = hn::Set(kTag, tail.min);
  Register most = hn::Set(kTag, tail.max);
  for (size_t i = 0; i < whole; i += kLanes) {
    const Register next = hn::LoadU(kTag, values.data() + i);
    least = hn::Min(least, next);
    most = hn::Max(most, next);
  }
  return {hn::GetLane(hn::MinOfLanes(kTag, least)), hn::GetLane(hn::MaxOfLanes(kTag, most))};
}

uint32_t CountAbove(Ints values, uint32_t limit) {
  const size_t whole = WholeRegisters(values.size());
  Register counts = hn::Zero(kTag);
#pragma GCC unroll 4
  for (size_t i = 0; i < whole; i += kLanes) {
    const auto above = hn::Gt(hn::LoadU(kTag, values.data() + i), hn::Set(kTag, limit));
    counts = hn::Sub(counts, hn::VecFromMask(kTag, above));
  }
  return hn::GetLane(hn::SumOfLanes(kTag, counts)) +
         ScalarKernels().count_above(values.subspan(whole), limit);
}

size_t SumWidths(const FieldClasses& table, Bytes classes) {
  const hn::Repartition<uint8_t, Tag> bytes;
  const hn::Repartition<uint64_t, Tag> words;
  const auto widths = hn::LoadDup128(bytes, table.widths.data());
  auto sums = hn::Zero(words);
  for (size_t i = 0; i < classes.size(); i += 4 * kLanes) {
    const auto twos = hn::LoadU(bytes, classes.data() + i);
    const auto both = hn::Add(hn::TableLookupBytes(widths, hn::And(twos, hn::Set(bytes, 15))),
                              hn::TableLookupBytes(widths, hn::ShiftRight<4>(twos)));
    const auto wanted = hn::FirstN(bytes, std::min(classes.size() - i, 4 * kLanes));
    sums = hn::Add(sums, hn::SumsOf8(hn::IfThenElseZero(wanted, both)));
  }
  return hn::GetLane(hn::SumOfLanes(words, sums));
}

// Eight fields lie within 16 bytes, wherever in the first byte they start.
void UnpackClassed(const FieldClasses& table, const ClassedFields& in, size_t first, size_t bit,
                   MutableInts out) {
  const hn::CappedTag<uint32_t, 8> tag;
  const hn::Repartition<uint8_t, decltype(tag)> bytes;
  constexpr size_t kStep = hn::MaxLanes(tag);
  const auto widths_of = hn::BitCast(tag, hn::LoadDup128(bytes, table.widths.data()));
  const auto lows_of = hn::BitCast(tag, hn::LoadDup128(bytes, table.base_lows.data()));
  const auto highs_of = hn::BitCast(tag, hn::LoadDup128(bytes, table.base_highs.data()));
  const auto last = hn::IndicesFromVec(tag, hn::Set(tag, kStep - 1));
  const auto one = hn::Set(tag, 1);
  const ClassedFields from = in;
  for (size_t i = 0; i < out.size(); i += kStep) {
    const auto classes = hn::Set(
        tag,
        static_cast<uint32_t>(Load<uint64_t>(from.classes + (first + i) / 2) >> (first % 2 * 4)));
    // The top bit of an index makes a lookup give 0.
    const auto kinds =
        hn::Or(hn::And(hn::Shr(classes, hn::ShiftLeft<2>(hn::Iota(tag, 0))), hn::Set(tag, 15)),
               hn::Set(tag, 0x80808000));
    const auto widths = hn::TableLookupBytesOr0(widths_of, kinds);
    const auto bases = hn::Or(hn::TableLookupBytesOr0(lows_of, kinds),
                              hn::ShiftLeft<8>(hn::TableLookupBytesOr0(highs_of, kinds)));
    const auto ends = SumAcrossLanes<1>(tag, widths);
    const auto starts = hn::Add(hn::Sub(ends, widths), hn::Set(tag, bit % 8));
    const auto sources = hn::Add(hn::Mul(hn::ShiftRight<3>(starts), hn::Set(tag, 0x01010101)),
                                 hn::Set(tag, 0x03020100));
    const auto stored =
        hn::BitCast(tag, hn::LoadDup128(bytes, from.fields + std::min(bit, from.bit_count) / 8));
    const auto fields =
        hn::Shr(hn::TableLookupBytes(stored, hn::And(sources, hn::Set(tag, 0x0F0F0F0F))),
                hn::And(starts, hn::Set(tag, 7)));
    hn::StoreU(hn::Add(bases, hn::And(fields, hn::Sub(hn::Shl(one, widths), one))), tag,
               out.data() + i);
    bit += hn::GetLane(hn::TableLookupLanes(ends, last));
  }
}

const Kernels* TargetKernels() {
  static const Kernels kKernels{hwy::TargetName(HWY_TARGET),
                                Unpack,
                                PrefixSum,
                                Add,
                                AddShifted,
                                Digit,
                                FindBounds,
                                CountAbove,
                                SumWidths,
                                UnpackClassed};
  return &kKernels;
}

#endif

}  // namespace avq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace avq {

HWY_EXPORT(TargetKernels);

const Kernels& BestKernels() { return *HWY_DYNAMIC_DISPATCH(TargetKernels)(); }

}  // namespace avq
#endif
