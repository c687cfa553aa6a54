// The interface of the codecs for sequences of byte strings, and the choice between them.
#ifndef AVQ_CORE_CODEC_STRING_CODEC_H
#define AVQ_CORE_CODEC_STRING_CODEC_H

#include <functional>

#include "core/base/assert.h"
#include "core/base/paged_bytes.h"
#include "core/codec/int_codec.h"
#include "core/value/string_vector.h"

namespace avq {

using Strings = std::span<const Bytes>;
// A sequence, cut into vectors of any length up to kVectorSize.
using StringVectors = std::span<const Strings>;

// What a codec has learnt about a sequence, which must outlive it.
struct StringPlan {
  size_t size;  // estimated
  std::function<void(SegmentWriter& out)> write;
};

// Any codec can code any sequence.
struct StringCodec {
  CodecId id;
  // Null for the codecs that only format 1 has.
  StringPlan (*plan)(StringVectors vectors) = nullptr;
  // Decodes at least the wanted strings out of `count`, and returns the index of the first it did.
  uint32_t (*decode)(const DecodeTable& table, ByteReader& chunk, uint32_t count, Extent wanted,
                     StringVector& out);
  // Null if the header is empty.
  DecodeTable (*prepare)(ByteReader& header) = nullptr;
  // Decodes just the wanted strings, which are at least one, and prepares nothing. Null for the
  // codecs that only format 1 has.
  void (*fetch)(PagedSpan header, PagedSpan chunk, uint32_t count, Extent wanted,
                StringVector& out) = nullptr;
  // Rough times of fetching one string, for the planner: a fixed part, and a part for each byte.
  double fetch_nanoseconds = 0;
  double fetch_nanoseconds_per_byte = 0;
};

extern const StringCodec kVerbatimCodec;
extern const StringCodec kRecordsCodec;
extern const StringCodec kTokensCodec;
extern const StringCodec kFramesCodec;

// The codecs that can be written.
std::span<const StringCodec* const> StringCodecs();
// Reports corruption if no string codec has the number.
const StringCodec& FindStringCodec(CodecId id);

// Strings are stored as they are unless a codec saves `min_saving` bytes.
SegmentWriter EncodeStrings(StringVectors vectors, size_t min_saving, const CodecPolicy& policy);

// About the bytes that EncodeStrings would write.
size_t EstimateStrings(StringVectors vectors);

size_t TotalSize(Strings strings);
size_t TotalSize(StringVectors vectors);
size_t StringCount(StringVectors vectors);
// About `bytes` of the sequence, as runs of neighbours from all over it.
std::vector<Strings> SampleRuns(StringVectors vectors, size_t runs, size_t bytes);

// Reads a segment of strings.
class StringSequence {
 public:
  StringSequence() = default;
  explicit StringSequence(const Segment& segment)
      : segment_(segment), codec_(&FindStringCodec(segment.codec())) {}
  StringSequence(ByteReader& directory, ByteReader& bodies, uint32_t vector_count);

  const Segment& segment() const { return segment_; }
  size_t memory() const { return MemoryOf(table_); }

  // As StringCodec::decode.
  uint32_t Decode(uint32_t vector, uint32_t count, Extent wanted, StringVector& out);

 private:
  Segment segment_;
  const StringCodec* codec_ = nullptr;
  DecodeTable table_;
};

}  // namespace avq

#endif
