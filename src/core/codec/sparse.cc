// Suppresses a vector's commonest value, often NULL's code, and stores the others and their places.
#include "core/codec/avq.h"
#include "core/codec/delta.h"
#include "core/codec/int_codec.h"
#include "core/codec/uncommon.h"

namespace avq {
namespace {

size_t SparseSize(Ints values) {
  const uint32_t common = CommonValue(values);
  const uint32_t others = CountOthers(values, common);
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

void ReadPart(ByteReader& in, uint32_t count, Extent wanted, uint32_t* out) {
  std::fill_n(out, wanted.size(), in.Varint());
  const uint32_t others = in.Varint(count);
  IntVector places;
  ReadOrdinals(in, {places.data(), others});
  Extent found{0, 0};
  for (uint32_t i = 0; i < others; ++i) {
    places[i] += i;
    found.begin += places[i] < wanted.begin ? 1 : 0;
    found.end += places[i] < wanted.end ? 1 : 0;
  }
  if (found.size() == 0) return;
  IntVector values;
  SeriesView(in, others).Read(found, values.data());
  for (uint32_t i = found.begin; i < found.end; ++i) {
    CheckIntact(places[i] - wanted.begin < wanted.size(), "places are out of order");
    out[places[i] - wanted.begin] = values[i - found.begin];
  }
}

}  // namespace

constinit const IntCodec kSparseCodec = VectorwiseCodec<SparseSize, WriteSparse, ReadSparse>(
    CodecId::kSparse, {.extra_nanoseconds = 0.1, .fetch_nanoseconds = 200},
    FetchFromWholeChunk<ReadPart>);

}  // namespace avq
