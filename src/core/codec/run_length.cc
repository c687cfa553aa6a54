// Stores each run of equal values as the value and a length.
#include "core/codec/delta.h"
#include "core/codec/int_codec.h"
#include "core/codec/packing.h"

namespace avq {
namespace {

class Runs {
 public:
  explicit Runs(Ints values) {
    // The lengths first hold where each run ends.
    size_t last = 0;
    for (uint32_t i = 1; i < values.size(); ++i) {
      lengths_[last] = i;
      last += values[i] != values[i - 1] ? 1 : 0;
    }
    lengths_[last] = static_cast<uint32_t>(values.size());
    count_ = last + 1;
    for (size_t run = 0; run < count_; ++run) values_[run] = values[lengths_[run] - 1];
    for (size_t run = last; run > 0; --run) lengths_[run] -= lengths_[run - 1];
  }

  Ints values() const { return {values_.data(), count_}; }
  Ints lengths() const { return {lengths_.data(), count_}; }

 private:
  size_t count_;
  IntVector values_;
  IntVector lengths_;
};

size_t RunsSize(Ints values) {
  size_t changes = 0;
  for (size_t i = 1; i < values.size(); ++i) changes += values[i] != values[i - 1] ? 1 : 0;
  if (changes > values.size() * 3 / 4) return 2 * values.size_bytes();
  const Runs runs(values);
  // Each run is filled in on its own, which is charged as two bits.
  return 2 + SeriesSize(runs.values()) + PackedSize(runs.lengths()) + changes / 4;
}

void WriteRuns(Ints values, ByteWriter& out) {
  const Runs runs(values);
  out.Varint(runs.values().size());
  WriteSeries(runs.values(), out);
  WritePacked(runs.lengths(), out);
}

// Marks each run's start with the step to its value, so that a prefix sum fills the runs in.
void ReadRuns(ByteReader& in, MutableInts out) {
  const uint32_t count = in.Varint(static_cast<uint32_t>(out.size()));
  IntVector values;
  IntVector lengths;
  ReadSeries(in, {values.data(), count});
  ReadPacked(in, {lengths.data(), count});
  std::fill(out.begin(), out.end(), 0);
  size_t start = 0;
  uint32_t previous = 0;
  for (uint32_t run = 0; run < count; ++run) {
    CheckIntact(start < out.size(), "runs overfill their vector");
    out[start] = values[run] - previous;
    previous = values[run];
    start += lengths[run];
  }
  CheckIntact(start == out.size(), "runs do not fill their vector");
  ActiveKernels().prefix_sum(0, out);
}

void ReadPart(ByteReader& in, uint32_t count, Extent wanted, uint32_t* out) {
  const uint32_t run_count = in.Varint(count);
  CheckIntact(run_count > 0, "runs do not fill their vector");
  const SeriesView series(in, run_count);
  IntVector ends;
  ReadPacked(in, {ends.data(), run_count});
  ActiveKernels().prefix_sum(0, {ends.data(), run_count});
  const auto run_of = [&](uint32_t row) {
    return static_cast<uint32_t>(std::upper_bound(ends.data(), ends.data() + run_count - 1, row) -
                                 ends.data());
  };
  const uint32_t first = run_of(wanted.begin);
  const uint32_t last = wanted.size() == 1 ? first : run_of(wanted.end - 1);
  CheckIntact(ends[run_count - 1] == count && first <= last, "runs do not fill their vector");
  IntVector values;
  series.Read({first, last + 1}, values.data());
  for (uint32_t row = wanted.begin, run = first; row < wanted.end; ++row) {
    while (run < last && ends[run] <= row) ++run;
    *out++ = values[run - first];
  }
}

}  // namespace

constinit const IntCodec kRunLengthCodec = VectorwiseCodec<RunsSize, WriteRuns, ReadRuns>(
    CodecId::kRunLength, {.extra_nanoseconds = 0.15, .fetch_nanoseconds = 130},
    FetchFromWholeChunk<ReadPart>);

}  // namespace avq
