#include "core/codec/delta.h"

#include <numeric>

#include "core/codec/int_codec.h"
#include "core/codec/packing.h"

namespace avq {
namespace {

enum Mode : uint8_t { kValues = 0, kSteps = 1, kFoldedSteps = 2 };

// The values must not be empty.
class SeriesPlan {
 public:
  explicit SeriesPlan(Ints values) : packed_(values), size_(PackedSize(values)) {
    const size_t count = values.size() - 1;
    uint32_t falls = 0;
    for (size_t i = 0; i < count; ++i) {
      const uint32_t step = values[i + 1] - values[i];
      steps_[i] = step;
      folded_[i] = (step << 1) ^ (0 - (step >> 31));
      falls += step >> 31;
    }
    // Unfolded, each step down is an exception.
    if (falls <= count / 8) Consider(kSteps, values[0], {steps_.data(), count});
    if (falls > 0) Consider(kFoldedSteps, values[0], {folded_.data(), count});
  }

  Mode mode() const { return mode_; }
  Ints packed() const { return packed_; }
  size_t size() const { return 1 + size_; }

 private:
  void Consider(Mode mode, uint32_t first, Ints steps) {
    const size_t size = VarintSize(first) + PackedSize(steps);
    if (size >= size_) return;
    mode_ = mode;
    packed_ = steps;
    size_ = size;
  }

  Mode mode_ = kValues;
  Ints packed_;
  size_t size_;
  IntVector steps_;
  IntVector folded_;
};

void Unfold(MutableInts steps) {
  for (uint32_t& step : steps) step = (step >> 1) ^ (0 - (step & 1));
}

void ReadPart(ByteReader& in, uint32_t count, Extent wanted, uint32_t* out) {
  SeriesView(in, count).Read(wanted, out);
}

}  // namespace

size_t SeriesSize(Ints values) { return values.empty() ? 0 : SeriesPlan(values).size(); }

void WriteSeries(Ints values, ByteWriter& out) {
  if (values.empty()) return;
  const SeriesPlan plan(values);
  out.Byte(plan.mode());
  if (plan.mode() != kValues) out.Varint(values[0]);
  WritePacked(plan.packed(), out);
}

void ReadSeries(ByteReader& in, MutableInts out) {
  if (out.empty()) return;
  const uint32_t mode = in.Varint(kFoldedSteps);
  if (mode == kValues) {
    ReadPacked(in, out);
    return;
  }
  out[0] = in.Varint();
  ReadPacked(in, out.subspan(1));
  if (mode == kFoldedSteps) Unfold(out.subspan(1));
  ActiveKernels().prefix_sum(0, out);
}

SeriesView::SeriesView(ByteReader& in, size_t count)
    : mode_(in.Varint(kFoldedSteps)),
      first_(mode_ == kValues ? 0 : in.Varint()),
      packed_(in, mode_ == kValues ? count : count - 1) {
  AVQ_ASSERT(count > 0);
}

void SeriesView::Read(Extent wanted, uint32_t* out) const {
  AVQ_ASSERT(wanted.begin < wanted.end);
  if (mode_ == kValues) {
    packed_.Read(wanted, out);
    return;
  }
  IntVector steps;
  packed_.Read({0, wanted.end - 1}, steps.data());
  if (mode_ == kFoldedSteps) Unfold({steps.data(), wanted.end - 1});
  uint32_t value = std::accumulate(steps.data(), steps.data() + wanted.begin, first_);
  for (uint32_t i = wanted.begin; i + 1 < wanted.end; value += steps[i++]) *out++ = value;
  *out = value;
}

constinit const IntCodec kDeltaCodec = VectorwiseCodec<SeriesSize, WriteSeries, ReadSeries>(
    CodecId::kDelta, {.extra_nanoseconds = 0.15, .fetch_nanoseconds = 130},
    FetchFromWholeChunk<ReadPart>);

}  // namespace avq
