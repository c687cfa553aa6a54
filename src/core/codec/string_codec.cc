#include "core/codec/string_codec.h"

#include "core/base/assert.h"
#include "core/codec/retired/retired.h"

namespace avq {
namespace {

// The share of the best size so far that a codec must stay below, to repay its slower decoding.
double ShareToBeat(const StringCodec& codec, size_t average_length) {
  if (&codec == &kRecordsCodec) return 0.96;
  if (&codec == &kTokensCodec) return 0.92;
  // A frame takes microseconds to fetch from. Only for long values does a heap take as long.
  constexpr size_t kLong = 1024;
  constexpr size_t kShort = 96;
  return average_length >= kLong ? 0.9 : average_length >= kShort ? 0.55 : 0;
}

StringPlan ChoosePlan(StringVectors vectors, size_t min_saving, CodecId& chosen) {
  // Less than this cannot repay a header, or the time to look for a better codec.
  constexpr size_t kMinSaving = 400;
  StringPlan best = kVerbatimCodec.plan(vectors);
  chosen = CodecId::kVerbatim;
  const size_t most = best.size - std::min(best.size, std::max(min_saving, kMinSaving));
  const size_t average_length = best.size / std::max<size_t>(StringCount(vectors), 1);
  for (const StringCodec* codec : StringCodecs().subspan(1)) {
    const double share = ShareToBeat(*codec, average_length);
    const size_t limit =
        std::min(most, static_cast<size_t>(share * static_cast<double>(best.size)));
    if (limit < kMinSaving / 4) continue;
    StringPlan plan = codec->plan(vectors);
    if (plan.size >= limit) continue;
    best = std::move(plan);
    chosen = codec->id;
  }
  return best;
}

}  // namespace

std::span<const StringCodec* const> StringCodecs() {
  // From the fastest to fetch from to the slowest.
  static constexpr std::array kCodecs{&kVerbatimCodec, &kRecordsCodec, &kTokensCodec,
                                      &kFramesCodec};
  return kCodecs;
}

const StringCodec& FindStringCodec(CodecId id) {
  static constexpr std::array kRetired{&kRawCodec,        &kPrefixCodec,  &kZstdCodec,
                                       &kPrefixZstdCodec, &kSymbolsCodec, &kPlanesZstdCodec,
                                       &kJsonbZstdCodec};
  for (const StringCodec* codec : StringCodecs()) {
    if (codec->id == id) return *codec;
  }
  for (const StringCodec* codec : kRetired) {
    if (codec->id == id) return *codec;
  }
  Fail(AVQ_CORRUPT, "unknown string codec");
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

size_t StringCount(StringVectors vectors) {
  size_t count = 0;
  for (const Strings strings : vectors) count += strings.size();
  return count;
}

std::vector<Strings> SampleRuns(StringVectors vectors, size_t runs, size_t bytes) {
  const size_t count = StringCount(vectors);
  std::vector<Strings> sample;
  size_t run = 0;
  size_t before = 0;
  for (const Strings strings : vectors) {
    size_t end = 0;
    for (; run < runs && run * count / runs < before + strings.size(); ++run) {
      const size_t first = std::max(end, run * count / runs - before);
      end = first;
      for (size_t size = 0; end < strings.size() && size <= bytes / runs; ++end)
        size += strings[end].size() + 1;
      if (end > first) sample.push_back(strings.subspan(first, end - first));
    }
    before += strings.size();
  }
  return sample;
}

SegmentWriter EncodeStrings(StringVectors vectors, size_t min_saving, const CodecPolicy& policy) {
  CodecId codec = policy.string_codec.value_or(CodecId::kVerbatim);
  const StringPlan plan = policy.string_codec ? FindStringCodec(codec).plan(vectors)
                                              : ChoosePlan(vectors, min_saving, codec);
  SegmentWriter segment(codec);
  plan.write(segment);
  return segment;
}

size_t EstimateStrings(StringVectors vectors) {
  CodecId codec = CodecId::kVerbatim;
  return ChoosePlan(vectors, 0, codec).size;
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
