#include "core/codec/int_codec.h"

#include <limits>

#include "core/base/assert.h"
#include "core/codec/packed_view.h"

namespace avq {
namespace {

// Calls `take` with the first index and the length of each vector to be sampled.
template <typename Take>
void ForSampledVectors(size_t length, Take take) {
  const uint32_t vectors = VectorCount(length);
  const uint32_t wanted = std::min({vectors, IntSample::kMaxVectors, 1 + vectors / 4});
  for (uint32_t i = 0; i < wanted; ++i) {
    // Rounding down keeps away from the last vector, which may be short.
    const size_t vector = size_t{2 * i + 1} * (vectors - 1) / (size_t{2} * wanted);
    take(vector * kVectorSize, VectorLength(length, vector));
  }
}

}  // namespace

IntSample::IntSample(Ints values) : sequence_length(values.size()) {
  ForSampledVectors(values.size(), [&](size_t first, size_t count) {
    picked.insert(picked.end(), &values[first], &values[first] + count);
  });
}

IntSample::IntSample(Ints values, Ints order) : IntSample(order) {
  for (uint32_t& value : picked) value = values[value];
}

std::span<const IntCodec* const> IntCodecs() {
  // From the fastest to decode to the slowest.
  static constexpr std::array kCodecs{&kBitPackCodec,       &kDeltaCodec,  &kRunLengthCodec,
                                      &kBitmapCodec,        &kSparseCodec, &kAvqCodec,
                                      &kRestartHuffmanCodec};
  return kCodecs;
}

const IntCodec& FindIntCodec(CodecId id) {
  for (const IntCodec* codec : IntCodecs()) {
    if (codec->id == id) return *codec;
  }
  CheckIntact(id == kHuffmanCodec.id, "unknown integer codec");
  return kHuffmanCodec;
}

IntChoice ChooseIntCodec(const IntSample& sample, const CodecPolicy& policy) {
  // Below this no codec can win back the bytes of its own parameters.
  constexpr size_t kFewValues = 16;
  IntChoice best{&kBitPackCodec, std::numeric_limits<double>::infinity()};
  for (const IntCodec* codec : IntCodecs()) {
    if (policy.int_codec.value_or(codec->id) != codec->id) continue;
    const double charge = codec->times.extra_nanoseconds * policy.bits_per_nanosecond +
                          (codec->times.fetch_nanoseconds - kBitPackCodec.times.fetch_nanoseconds) *
                              policy.bits_per_fetch_nanosecond;
    if (charge >= best.cost) continue;
    const double bits = 8.0 * static_cast<double>(codec->estimate(sample));
    const double cost =
        charge + bits / static_cast<double>(std::max<size_t>(sample.picked.size(), 1));
    if (cost < best.cost) best = {codec, cost};
    if (sample.picked.size() < kFewValues) break;
  }
  return best;
}

SegmentWriter EncodeInts(Ints values, const CodecPolicy& policy) {
  const IntCodec& codec = *ChooseIntCodec(IntSample(values), policy).codec;
  SegmentWriter segment(codec.id);
  codec.encode(values, segment);
  return segment;
}

MutableInts IntSequence::Decode(uint32_t vector, uint32_t* out) {
  AVQ_ASSERT(vector < VectorCount(length_));
  if (codec_->prepare != nullptr && table_.empty()) {
    ByteReader header(segment_.header());
    table_ = codec_->prepare(header);
  }
  const MutableInts values(out, VectorLength(length_, vector));
  ByteReader chunk(segment_.Chunk(vector));
  codec_->decode(table_, chunk, values);
  CheckIntact(chunk.rest().empty(), "a vector has bytes left over");
  return values;
}

std::vector<uint32_t> IntSequence::DecodeAll() {
  std::vector<uint32_t> values(length_);
  for (uint32_t vector = 0; vector < VectorCount(length_); ++vector) {
    Decode(vector, &values[size_t{vector} * kVectorSize]);
  }
  return values;
}

void IntSequence::Prefetch(uint32_t index) const {
  const Bytes chunk = segment_.Chunk(index / kVectorSize);
  __builtin_prefetch(chunk.data());
  __builtin_prefetch(chunk.data() + chunk.size() * (index % kVectorSize) / kVectorSize);
}

uint32_t IntSequence::At(uint32_t index) const {
  AVQ_ASSERT(index < length_ && has_random_access());
  const uint32_t vector = index / kVectorSize;
  ByteReader chunk(segment_.Chunk(vector));
  uint32_t value = 0;
  PackedView(chunk, VectorLength(length_, vector))
      .Read({index % kVectorSize, index % kVectorSize + 1}, &value);
  return value;
}

}  // namespace avq
