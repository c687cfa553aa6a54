#include "core/index/digits.h"

#include <numeric>

#include "core/codec/avq.h"
#include "core/codec/packing.h"

namespace avq {
namespace {

enum Mode : uint8_t { kOffsets = 0, kPackedDifferences = 1, kOrdinals = 2 };

// Numbers of up to 64 bits, as two lanes.
struct Halves {
  void Set(size_t index, uint64_t number) {
    low[index] = static_cast<uint32_t>(number);
    high[index] = static_cast<uint32_t>(number >> 32);
  }

  IntVector low;
  IntVector high;
};

uint64_t CommonStep(Integers values, uint64_t lowest) {
  uint64_t step = 0;
  for (size_t i = 0; i < values.size() && step != 1; ++i) {
    const uint64_t distance = static_cast<uint64_t>(values[i]) - lowest;
    if (step == 0 || distance % step != 0) step = std::gcd(step, distance);
  }
  return step;
}

// The first offset is stored by itself, so that it does not widen the differences.
class DigitWriter {
 public:
  DigitWriter(Integers values, uint64_t lowest, uint64_t step, uint64_t top)
      : count_(values.size() - 1), top_(top) {
    const auto offset_of = [=](int64_t value) {
      const uint64_t distance = static_cast<uint64_t>(value) - lowest;
      return step == 1 ? distance : distance / step;
    };
    uint64_t previous = first_ = offset_of(values[0]);
    uint32_t sum = 0;
    for (size_t i = 0; i < count_; ++i) {
      const uint64_t offset = offset_of(values[i + 1]);
      const uint64_t difference = offset - previous + (offset < previous ? top + 1 : 0);
      offsets_.Set(i, offset);
      differences_.Set(i, difference);
      sums_[i] = sum += static_cast<uint32_t>(difference);
      difference_bits_ += BitWidth(difference);
      previous = offset;
    }
  }

  void Write(ByteWriter& out) const {
    const Mode mode = Choose();
    const Halves& numbers = mode == kOffsets ? offsets_ : differences_;
    out.Varint(first_);
    out.Byte(mode);
    if (mode == kOrdinals) {
      WriteOrdinals(Lane(sums_), out);
    } else {
      WritePacked(Lane(numbers.low), out);
    }
    if (top_ > UINT32_MAX) WritePacked(Lane(numbers.high), out);
  }

 private:
  Ints Lane(const IntVector& lane) const { return {lane.data(), count_}; }

  Mode Choose() const {
    const uint32_t width = BitWidth(top_);
    const bool looks_shuffled = width > 3 && difference_bits_ > count_ * (width - 2);
    if (looks_shuffled) return kOffsets;

    const size_t packed = PackedSize(Lane(differences_.low));
    // Ordinals take at least a bit each.
    const size_t ordinals = packed > count_ / 8 ? OrdinalsSize(Lane(sums_)) : SIZE_MAX;
    const size_t high = top_ > UINT32_MAX ? PackedSize(Lane(differences_.high)) : 0;
    if (std::min(packed, ordinals) + high >= FieldBytes(count_, width)) return kOffsets;
    return ordinals < packed ? kOrdinals : kPackedDifferences;
  }

  size_t count_;
  uint64_t top_;
  uint64_t first_;
  size_t difference_bits_ = 0;
  Halves offsets_;
  Halves differences_;
  IntVector sums_;
};

// Returns whether the numbers are differences.
bool ReadNumbers(ByteReader& in, uint64_t top, std::span<uint64_t> out) {
  IntVector room;
  const MutableInts lane(room.data(), out.size());
  const uint32_t mode = in.Byte();
  CheckIntact(mode <= kOrdinals, "a run has an unknown coding");
  if (mode == kOrdinals) {
    ReadOrdinals(in, lane);
    out[0] = lane[0];
    for (size_t i = 1; i < out.size(); ++i) out[i] = lane[i] - lane[i - 1];
  } else {
    ReadPacked(in, lane);
    std::ranges::copy(lane, out.begin());
  }
  if (top > UINT32_MAX) {
    ReadPacked(in, lane);
    for (size_t i = 0; i < out.size(); ++i) out[i] |= uint64_t{lane[i]} << 32;
  }
  return mode != kOffsets;
}

}  // namespace

void WriteDigits(Integers values, int64_t reference, ByteWriter& out) {
  if (values.empty()) return;
  const auto [min, max] = std::ranges::minmax(values);
  const auto lowest = static_cast<uint64_t>(min);
  const uint64_t step = min == max ? 0 : CommonStep(values, lowest);
  out.SignedVarint(static_cast<int64_t>(lowest - static_cast<uint64_t>(reference)));
  out.Varint(step);
  if (step == 0) return;

  const uint64_t top = (static_cast<uint64_t>(max) - lowest) / step;
  out.Varint(top);
  DigitWriter(values, lowest, step, top).Write(out);
}

void ReadDigits(ByteReader& in, int64_t reference, std::span<int64_t> out) {
  if (out.empty()) return;
  const std::span numbers(reinterpret_cast<uint64_t*>(out.data()), out.size());
  const uint64_t lowest =
      static_cast<uint64_t>(reference) + static_cast<uint64_t>(in.SignedVarint());
  const uint64_t step = in.Varint64();
  if (step == 0) {
    std::ranges::fill(numbers, lowest);
    return;
  }

  const uint64_t top = in.Varint64();
  uint64_t offset = in.Varint64();
  const std::span rest = numbers.subspan(1);
  CheckIntact(!rest.empty(), "a single value has a range");
  numbers[0] = lowest + offset * step;
  if (!ReadNumbers(in, top, rest)) {
    for (uint64_t& number : rest) number = lowest + number * step;
    return;
  }
  // Most runs are sorted, and need no test for wrapping around at each value.
  if (top <= UINT32_MAX && std::reduce(rest.begin(), rest.end(), offset) <= top) {
    uint64_t value = numbers[0];
#pragma GCC unroll 4
    for (uint64_t& number : rest) number = value += number * step;
    return;
  }
  for (uint64_t& number : rest) {
    offset += number > top - offset ? number - top - 1 : number;
    number = lowest + offset * step;
  }
}

}  // namespace avq
