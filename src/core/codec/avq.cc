#include "core/codec/avq.h"

#include <numeric>
#include <utility>

#include "core/codec/int_codec.h"
#include "core/codec/packed_view.h"

namespace avq {
namespace {

// A longer high part is cheaper as an exception.
constexpr uint32_t kMaxUnary = 23;
constexpr uint32_t kMaxLowWidth = 31;

uint32_t UnaryPart(uint32_t difference, uint32_t low_width) {
  const uint32_t high = difference >> low_width;
  return high <= kMaxUnary ? high : 0;
}

uint32_t LargestUnexceptional(uint32_t low_width) {
  return static_cast<uint32_t>(
      std::min<uint64_t>((uint64_t{kMaxUnary + 1} << low_width) - 1, UINT32_MAX));
}

struct Split {
  uint32_t low_width;
  size_t unary_bytes;
  size_t size;
};

Split SplitAt(Ints differences, uint32_t low_width, uint32_t largest) {
  uint32_t zeros = 0;
  for (const uint32_t difference : differences) zeros += UnaryPart(difference, low_width);
  const size_t count = differences.size();
  const size_t unary_bytes = (count + zeros + 7) / 8;
  const uint32_t misfits =
      ActiveKernels().count_above(differences, LargestUnexceptional(low_width));
  return {low_width, unary_bytes,
          1 + FieldBytes(count, low_width) + VarintSize(unary_bytes) + unary_bytes +
              Exceptions::Size(count, misfits, BitWidth(largest >> low_width))};
}

// Starts from the width of a typical difference, and moves while the size falls.
Split BestSplit(Ints differences) {
  std::array<uint32_t, 9> probes{};
  for (size_t i = 0; i < probes.size() && !differences.empty(); ++i) {
    probes[i] = differences[i * differences.size() / probes.size()];
  }
  std::nth_element(probes.begin(), probes.begin() + 4, probes.end());
  const uint32_t largest = ActiveKernels().bounds(differences).max;
  const uint32_t start = std::min(BitWidth(probes[4]), kMaxLowWidth);
  Split best = SplitAt(differences, start, largest);
  for (const uint32_t direction : {UINT32_MAX, 1U}) {
    for (uint32_t width = start + direction; width <= kMaxLowWidth; width += direction) {
      const Split split = SplitAt(differences, width, largest);
      if (split.size >= best.size) break;
      best = split;
    }
    if (best.low_width != start) break;
  }
  return best;
}

// What one byte of unary numbers holds.
struct UnaryByte {
  uint64_t numbers;     // a byte for each set bit: the zeros before it
  uint32_t count;       // of set bits
  uint16_t zeros_left;  // after the last set bit
  uint16_t carry_mask;  // all ones if earlier zeros are still not ended
};

constexpr std::array<UnaryByte, 256> kUnaryBytes = [] {
  std::array<UnaryByte, 256> table{};
  for (uint32_t byte = 0; byte < table.size(); ++byte) {
    UnaryByte& entry = table[byte];
    entry.carry_mask = byte == 0 ? UINT16_MAX : 0;
    for (uint32_t bit = 0; bit < 8; ++bit) {
      if ((byte >> bit & 1) == 0) {
        ++entry.zeros_left;
      } else {
        entry.numbers |= uint64_t{entry.zeros_left} << (8 * entry.count++);
        entry.zeros_left = 0;
      }
    }
  }
  return table;
}();

void AddUnaryParts(Bytes unary, uint32_t low_width, MutableInts differences) {
  std::array<uint8_t, kVectorSize + sizeof(uint64_t)> highs;
  size_t count = 0;
  uint64_t zeros = 0;
  for (const uint8_t byte : unary) {
    CheckIntact(count < differences.size(), "a vector has too many differences");
    const UnaryByte& entry = kUnaryBytes[byte];
    Store(&highs[count], entry.numbers + zeros);
    count += entry.count;
    zeros = (zeros & entry.carry_mask) + entry.zeros_left;
  }
  CheckIntact(count == differences.size(), "a vector has the wrong number of differences");
  ActiveKernels().add_shifted(highs.data(), low_width, differences);
}

// Reads a few ordinals. Each is the representative, plus or less the differences in between.
class OrdinalsView {
 public:
  OrdinalsView(ByteReader& in, uint32_t count)
      : middle_(count / 2),
        representative_(in.Varint()),
        low_width_(in.Varint(kMaxLowWidth)),
        lows_(in.Take(FieldBytes(count - 1, low_width_)).data()),
        unary_(in.Take(in.Varint())),
        exceptions_(in, count - 1) {}

  void Read(Extent wanted, uint32_t* out) const {
    const Extent between{std::min(wanted.begin, middle_), std::max(wanted.begin, middle_)};
    const uint32_t from = AfterOnes(0, between.begin);
    const uint32_t to = AfterOnes(from, between.size());
    const uint32_t sum = SumOfFields(between) + ((to - from - between.size()) << low_width_);
    out[0] = wanted.begin < middle_ ? representative_ - sum : representative_ + sum;

    const Extent steps{wanted.begin, wanted.end - 1};
    ReadFieldRange(lows_, low_width_, 0, steps, out + 1);
    exceptions_.AddTo(steps, low_width_, out + 1);
    uint32_t bit = wanted.begin < middle_ ? from : to;
    for (uint32_t i = 1; i < wanted.size(); ++i) {
      const uint32_t start = std::exchange(bit, AfterOnes(bit, 1));
      out[i] += out[i - 1] + ((bit - start - 1) << low_width_);
    }
  }

 private:
  // The place in the unary bits after so many more 1 bits.
  uint32_t AfterOnes(uint32_t bit, uint32_t ones) const {
    constexpr uint32_t kBitsPerLoad = 56;
    if (ones == 0) return bit;
    for (;; bit += kBitsPerLoad) {
      CheckIntact(bit / 8 < unary_.size(), "a vector has too few differences");
      uint64_t word = Load<uint64_t>(unary_.data() + bit / 8) >> (bit % 8) << 8 >> 8;
      const uint32_t found = CountOnes(word);
      if (found >= ones) {
        for (; ones > 1; --ones) word &= word - 1;
        return bit + std::countr_zero(word) + 1;
      }
      ones -= found;
    }
  }

  // Of these differences, all but their unary parts.
  uint32_t SumOfFields(Extent differences) const {
    uint32_t sum = 0;
    if (low_width_ > 0) {
      IntVector lows;
      ReadFieldRange(lows_, low_width_, 0, differences, lows.data());
      sum = std::accumulate(lows.data(), lows.data() + differences.size(), 0U);
    }
    exceptions_.ForEachIn(differences, [&](uint32_t, uint32_t high) { sum += high << low_width_; });
    return sum;
  }

  uint32_t middle_;
  uint32_t representative_;
  uint32_t low_width_;
  const uint8_t* lows_;
  Bytes unary_;
  ExceptionsView exceptions_;
};

void ReadPart(ByteReader& in, uint32_t count, Extent wanted, uint32_t* out) {
  OrdinalsView(in, count).Read(wanted, out);
}

}  // namespace

Quantized::Quantized(Ints ordinals)
    : representative_(ordinals[ordinals.size() / 2]), count_(ordinals.size() - 1) {
  for (size_t i = 0; i + 1 < ordinals.size(); ++i) differences_[i] = ordinals[i + 1] - ordinals[i];
}

size_t OrdinalsSize(Ints ordinals) {
  if (ordinals.empty()) return 0;
  const Quantized quantized(ordinals);
  const Ints differences = quantized.differences();
  if (ActiveKernels().count_above(differences, INT32_MAX) > differences.size() / 3) {
    return 2 * ordinals.size_bytes();
  }
  return VarintSize(quantized.representative()) + BestSplit(differences).size;
}

void WriteOrdinals(Ints ordinals, ByteWriter& out) {
  if (ordinals.empty()) return;
  const Quantized quantized(ordinals);
  const Ints differences = quantized.differences();
  const Split split = BestSplit(differences);
  out.Varint(quantized.representative());
  out.Varint(split.low_width);
  WriteFields(differences, split.low_width, 0, out);
  out.Varint(split.unary_bytes);
  uint8_t* unary = out.Extend(split.unary_bytes);
  size_t bit = 0;
  for (const uint32_t difference : differences) {
    bit += UnaryPart(difference, split.low_width);
    unary[bit / 8] |= 1U << (bit % 8);
    ++bit;
  }
  Exceptions(differences, 0, LargestUnexceptional(split.low_width), split.low_width)
      .Write(differences.size(), out);
}

void ReadOrdinals(ByteReader& in, MutableInts out) {
  if (out.empty()) return;
  const uint32_t representative = in.Varint();
  const uint32_t low_width = in.Varint(kMaxLowWidth);
  const MutableInts differences = out.subspan(1);
  ReadFields(in, low_width, 0, differences);
  AddUnaryParts(in.Take(in.Varint()), low_width, differences);
  Exceptions(in, differences.size()).AddTo(differences, low_width);

  uint32_t first = representative;
  for (const uint32_t difference : differences.first(out.size() / 2)) first -= difference;
  out[0] = 0;
  ActiveKernels().prefix_sum(first, out);
}

constinit const IntCodec kAvqCodec = VectorwiseCodec<OrdinalsSize, WriteOrdinals, ReadOrdinals>(
    CodecId::kAvq, {.extra_nanoseconds = 0.45, .fetch_nanoseconds = 150},
    FetchFromWholeChunk<ReadPart>);

}  // namespace avq
