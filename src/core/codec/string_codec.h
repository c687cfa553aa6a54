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

using VectorEncoder = std::function<void(Strings strings, ByteWriter& chunk)>;

// Any codec can code any sequence. Its size is estimated by encoding a sample.
struct StringCodec {
  CodecId id;
  // Sizes are multiplied by this, so that a slower codec must save a share of the bytes.
  double handicap;
  // Shorter sequences do not repay the codec's fixed costs.
  size_t min_bytes;
  // Learns what it needs from the sequence, and writes that to the header.
  VectorEncoder (*train)(StringVectors vectors, ByteWriter& header);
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

extern const StringCodec kRawCodec;
extern const StringCodec kPrefixCodec;
extern const StringCodec kSymbolsCodec;
extern const StringCodec kZstdCodec;
extern const StringCodec kPrefixZstdCodec;
extern const StringCodec kPlanesZstdCodec;
extern const StringCodec kJsonbZstdCodec;

// The `prepare` of zstd, and of the codecs that hand their strings to it.
DecodeTable ReadZstdHeader(ByteReader& header);

std::span<const StringCodec* const> StringCodecs();
// Reports corruption if no string codec has the number.
const StringCodec& FindStringCodec(CodecId id);

// A codec other than the two fastest is chosen only if it saves `min_saving` bytes.
SegmentWriter EncodeStrings(StringVectors vectors, size_t min_saving, const CodecPolicy& policy);

// The lengths of a vector's strings, which most codecs store first.
void WriteLengths(Strings strings, ByteWriter& out);
size_t TotalSize(Strings strings);
size_t TotalSize(StringVectors vectors);
// A sample from the longest vector, since others may be all but empty. There must be one.
Strings LeadingStrings(StringVectors vectors);
// A sample for training.
std::vector<Bytes> EveryNth(StringVectors vectors, size_t first, size_t stride);

// Reads a segment of strings.
class StringSequence {
 public:
  StringSequence() = default;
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
