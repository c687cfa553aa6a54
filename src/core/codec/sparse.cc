// Suppresses a vector's commonest value, often NULL's code, and stores the others and their places.
#include "core/codec/avq.h"
#include "core/codec/delta.h"
#include "core/codec/int_codec.h"

namespace avq {
namespace {

uint32_t CommonValue(Ints values) {
  std::array<uint32_t, 16> probes;
  for (size_t i = 0; i < probes.size(); ++i) probes[i] = values[i * values.size() / probes.size()];
  uint32_t common = 0;
  ptrdiff_t most = 1;
  for (const uint32_t probe : probes) {
    const ptrdiff_t count = std::count(probes.begin(), probes.end(), probe);
    if (count > most) {
      most = count;
      common = probe;
    }
  }
  return common;
}

class Uncommon {
 public:
  Uncommon(Ints values, uint32_t common) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < values.size(); ++i) {
      values_[count] = values[i];
      skipped_[count] = i - count;
      count += values[i] != common ? 1 : 0;
    }
    count_ = count;
  }

  Ints values() const { return {values_.data(), count_}; }
  // For each value, how many common ones come before it.
  Ints skipped() const { return {skipped_.data(), count_}; }

 private:
  size_t count_;
  IntVector values_;
  IntVector skipped_;
};

size_t SparseSize(Ints values) {
  const uint32_t common = CommonValue(values);
  uint32_t others = 0;
  for (const uint32_t value : values) others += value != common ? 1 : 0;
  if (others > values.size() - values.size() / 32) return 2 * values.size_bytes();
  const Uncommon uncommon(values, common);
  // Each uncommon value is put in place on its own, which is charged as a bit.
  return VarintSize(common) + VarintSize(others) + OrdinalsSize(uncommon.skipped()) +
         SeriesSize(uncommon.values()) + others / 8;
}

void WriteSparse(Ints values, ByteWriter& out) {
  const uint32_t common = CommonValue(values);
  const Uncommon uncommon(values, common);
  out.Varint(common);
  out.Varint(uncommon.values().size());
  WriteOrdinals(uncommon.skipped(), out);
  WriteSeries(uncommon.values(), out);
}

void ReadSparse(ByteReader& in, MutableInts out) {
  std::fill(out.begin(), out.end(), in.Varint());
  const uint32_t count = in.Varint(static_cast<uint32_t>(out.size()));
  IntVector skipped;
  IntVector values;
  ReadOrdinals(in, {skipped.data(), count});
  ReadSeries(in, {values.data(), count});
  for (size_t i = 0; i < count; ++i) {
    CheckIntact(skipped[i] + i < out.size(), "a value lies outside its vector");
    out[skipped[i] + i] = values[i];
  }
}

}  // namespace

constinit const IntCodec kSparseCodec =
    VectorwiseCodec<SparseSize, WriteSparse, ReadSparse>(CodecId::kSparse, 0.1);

}  // namespace avq
