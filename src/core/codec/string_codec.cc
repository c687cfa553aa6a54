#include "core/codec/string_codec.h"

#include "core/base/assert.h"
#include "core/codec/packing.h"
#include "core/value/jsonb.h"

namespace avq {
namespace {

// The leading strings of up to two vectors, or the whole of a sequence of one short vector.
std::vector<Strings> SampleOf(StringVectors vectors) {
  const size_t wanted = std::min<size_t>(vectors.size(), vectors.size() < 16 ? 1 : 2);
  std::vector<Strings> sample;
  for (size_t i = 0; i < wanted; ++i) {
    sample.push_back(
        LeadingStrings(vectors.subspan(i * (vectors.size() / wanted), vectors.size() / wanted)));
  }
  return sample;
}

// Planes and prefixes are decoded from the vector's start, which is too slow for one of many long
// strings.
bool HasShortRecords(StringVectors vectors) {
  constexpr size_t kMaxVectorBytes = size_t{512} * 1024;
  return std::all_of(vectors.begin(), vectors.end(),
                     [](Strings strings) { return TotalSize(strings) <= kMaxVectorBytes; });
}

bool HasJsonb(Strings strings) {
  ByteWriter flat;
  return std::ranges::any_of(strings, [&](Bytes string) { return FlattenJsonb(string, flat); });
}

void EncodeVectors(const VectorEncoder& encoder, StringVectors vectors, SegmentWriter& out) {
  for (const Strings strings : vectors) {
    encoder(strings, out.chunk());
    out.EndChunk();
  }
}

// A trained codec, and what it made of the sample.
struct Trial {
  Trial(const StringCodec& tried, StringVectors vectors, StringVectors sample)
      : codec(&tried), segment(tried.id), encoder(tried.train(vectors, segment.header())) {
    EncodeVectors(encoder, sample, segment);
  }

  const StringCodec* codec;
  SegmentWriter segment;
  VectorEncoder encoder;
};

}  // namespace

std::span<const StringCodec* const> StringCodecs() {
  // From the fastest to decode to the slowest.
  static constexpr std::array kCodecs{&kRawCodec,       &kPrefixCodec,     &kSymbolsCodec,
                                      &kZstdCodec,      &kPrefixZstdCodec, &kJsonbZstdCodec,
                                      &kPlanesZstdCodec};
  return kCodecs;
}

const StringCodec& FindStringCodec(CodecId id) {
  for (const StringCodec* codec : StringCodecs()) {
    if (codec->id == id) return *codec;
  }
  Fail(AVQ_CORRUPT, "unknown string codec");
}

void WriteLengths(Strings strings, ByteWriter& out) {
  IntVector lengths;
  for (size_t i = 0; i < strings.size(); ++i) lengths[i] = static_cast<uint32_t>(strings[i].size());
  WritePacked({lengths.data(), strings.size()}, out);
}

size_t TotalSize(Strings strings) {
  size_t size = 0;
  for (const Bytes string : strings) size += string.size();
  return size;
}

size_t TotalSize(StringVectors vectors) {
  size_t size = 0;
  for (const Strings strings : vectors) size += TotalSize(strings);
  return size;
}

Strings LeadingStrings(StringVectors vectors) {
  AVQ_ASSERT(!vectors.empty());
  constexpr size_t kBytes = size_t{64} * 1024;
  const Strings strings = *std::ranges::max_element(vectors, {}, &Strings::size);
  size_t count = 0;
  for (size_t size = 0; count < strings.size() && size < kBytes; ++count)
    size += strings[count].size();
  return strings.first(count);
}

std::vector<Bytes> EveryNth(StringVectors vectors, size_t first, size_t stride) {
  std::vector<Bytes> sample;
  size_t index = first % stride;
  for (const Strings strings : vectors) {
    for (; index < strings.size(); index += stride) sample.push_back(strings[index]);
    index -= strings.size();
  }
  return sample;
}

SegmentWriter EncodeStrings(StringVectors vectors, size_t min_saving, const CodecPolicy& policy) {
  const size_t total = TotalSize(vectors);
  const std::vector<Strings> sample = SampleOf(vectors);
  const double scale = static_cast<double>(total + 1) / static_cast<double>(TotalSize(sample) + 1);

  Trial best(FindStringCodec(policy.string_codec.value_or(CodecId::kRaw)), vectors, sample);
  const auto cost_of = [&](Trial& trial) {
    const bool fast = trial.codec == &kRawCodec || trial.codec == &kPrefixCodec;
    const double chunks = static_cast<double>(trial.segment.chunk().size()) * scale;
    const size_t fixed = trial.segment.header().size() + (fast ? 0 : min_saving);
    return (chunks + static_cast<double>(fixed)) * trial.codec->handicap;
  };
  bool shares_prefixes = false;
  for (const StringCodec* codec : StringCodecs().subspan(1)) {
    if (policy.string_codec || total < codec->min_bytes) continue;
    if (codec != &kPrefixCodec && cost_of(best) <= static_cast<double>(min_saving)) break;
    if (codec == &kPrefixZstdCodec && !(shares_prefixes && HasShortRecords(vectors))) continue;
    if (codec == &kJsonbZstdCodec && !HasJsonb(sample[0])) continue;
    if (codec == &kPlanesZstdCodec && !HasShortRecords(vectors)) continue;
    Trial trial(*codec, vectors, sample);
    if (cost_of(trial) >= cost_of(best)) continue;
    shares_prefixes |= codec == &kPrefixCodec;
    best = std::move(trial);
  }

  if (vectors.size() == 1 && sample[0].size() == vectors[0].size()) return std::move(best.segment);
  SegmentWriter segment(best.codec->id);
  segment.header() = std::move(best.segment.header());
  EncodeVectors(best.encoder, vectors, segment);
  return segment;
}

StringSequence::StringSequence(ByteReader& directory, ByteReader& bodies, uint32_t vector_count)
    : segment_(directory, bodies, vector_count), codec_(&FindStringCodec(segment_.codec())) {}

uint32_t StringSequence::Decode(uint32_t vector, uint32_t count, Extent wanted, StringVector& out) {
  AVQ_ASSERT(wanted.begin <= wanted.end && wanted.end <= count && count <= kVectorSize);
  if (codec_->prepare != nullptr && table_.empty()) {
    ByteReader header(segment_.header());
    table_ = codec_->prepare(header);
  }
  ByteReader chunk(segment_.Chunk(vector));
  return codec_->decode(table_, chunk, count, wanted, out);
}

}  // namespace avq
