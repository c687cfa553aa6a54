// The interface of the codecs for sequences of 32-bit integers, and the choice between them.
#ifndef AVQ_CORE_CODEC_INT_CODEC_H
#define AVQ_CORE_CODEC_INT_CODEC_H

#include <optional>

#include "core/base/paged_bytes.h"
#include "core/codec/segment.h"

namespace avq {

// A few vectors of a sequence.
struct IntSample {
  static constexpr uint32_t kMaxVectors = 4;

  explicit IntSample(Ints values);
  // Samples the sequence values[order[0]], values[order[1]], ...
  IntSample(Ints values, Ints order);

  std::vector<uint32_t> picked;
  size_t sequence_length;
};

// What a codec derives from a segment's header, once, to decode its chunks.
using DecodeTable = std::vector<uint32_t>;

// Rough figures, by which the encoder weighs a codec and the planner costs it.
struct CodecTimes {
  double extra_nanoseconds;  // to decode a value of a whole vector, beyond unpacking it
  double fetch_nanoseconds;  // to decode one value alone
};

// Any codec can code any sequence. Codecs have no state. Those that only format 1 has just decode.
struct IntCodec {
  CodecId id;
  CodecTimes times;
  // Bytes for the sample's values, with their share of the header.
  size_t (*estimate)(const IntSample& sample) = nullptr;
  void (*encode)(Ints values, SegmentWriter& out) = nullptr;
  void (*decode)(const DecodeTable& table, ByteReader& chunk, MutableInts out) = nullptr;
  // Null if the header is empty.
  DecodeTable (*prepare)(ByteReader& header) = nullptr;
  // Decodes just the wanted values out of `count`, which are at least one, and prepares nothing.
  void (*fetch)(PagedSpan header, PagedSpan chunk, uint32_t count, Extent wanted,
                uint32_t* out) = nullptr;
};

// Makes a `fetch` from a function that needs the chunk in one piece.
template <void (*kReadPart)(ByteReader&, uint32_t, Extent, uint32_t*)>
void FetchFromWholeChunk(PagedSpan /*header*/, PagedSpan chunk, uint32_t count, Extent wanted,
                         uint32_t* out) {
  ByteReader in = chunk.Peek(0, chunk.size());
  kReadPart(in, count, wanted, out);
}

// Makes a codec from functions that treat each vector on its own.
template <size_t (*kSize)(Ints), void (*kWrite)(Ints, ByteWriter&),
          void (*kRead)(ByteReader&, MutableInts)>
constexpr IntCodec VectorwiseCodec(CodecId id, CodecTimes times, decltype(IntCodec::fetch) fetch) {
  return {id,
          times,
          [](const IntSample& sample) {
            size_t size = 0;
            for (uint32_t vector = 0; vector < VectorCount(sample.picked.size()); ++vector) {
              size += kSize(VectorOf(Ints(sample.picked), vector));
            }
            return size;
          },
          [](Ints values, SegmentWriter& out) {
            for (uint32_t vector = 0; vector < VectorCount(values.size()); ++vector) {
              kWrite(VectorOf(values, vector), out.chunk());
              out.EndChunk();
            }
          },
          [](const DecodeTable&, ByteReader& chunk, MutableInts out) { kRead(chunk, out); },
          nullptr,
          fetch};
}

extern const IntCodec kBitPackCodec;
extern const IntCodec kDeltaCodec;
extern const IntCodec kRunLengthCodec;
extern const IntCodec kSparseCodec;
extern const IntCodec kAvqCodec;
extern const IntCodec kHuffmanCodec;
extern const IntCodec kRestartHuffmanCodec;
extern const IntCodec kBitmapCodec;

// Those that can be written.
std::span<const IntCodec* const> IntCodecs();
// Reports corruption if no integer codec has the number.
const IntCodec& FindIntCodec(CodecId id);

// What the encoder weighs when it chooses.
struct CodecPolicy {
  // The bits that a slower scheme must save, a value, for each nanosecond that it adds.
  double bits_per_nanosecond = 1.5;
  // The same for each nanosecond that it adds to fetching one value.
  double bits_per_fetch_nanosecond = 0;
  // For tests: used for every sequence of their kind.
  std::optional<CodecId> int_codec;
  std::optional<CodecId> string_codec;
};

struct IntChoice {
  const IntCodec* codec;
  double cost;  // bits a value, with the charge for decoding time
};

IntChoice ChooseIntCodec(const IntSample& sample, const CodecPolicy& policy);
SegmentWriter EncodeInts(Ints values, const CodecPolicy& policy);

// Reads a segment of integers.
class IntSequence {
 public:
  IntSequence() = default;
  IntSequence(const Segment& segment, uint32_t length)
      : segment_(segment), codec_(&FindIntCodec(segment.codec())), length_(length) {}
  IntSequence(ByteReader& directory, ByteReader& bodies, uint32_t length)
      : IntSequence(Segment(directory, bodies, VectorCount(length)), length) {}

  uint32_t length() const { return length_; }
  const Segment& segment() const { return segment_; }
  const CodecTimes& times() const { return codec_->times; }
  size_t memory() const { return MemoryOf(table_); }
  // Whether one value costs far less than its vector, even where the vector is in the cache.
  bool has_random_access() const { return codec_ == &kBitPackCodec; }

  // Fills in as many values as the vector has, and returns them.
  MutableInts Decode(uint32_t vector, uint32_t* out);
  std::vector<uint32_t> DecodeAll();
  // Asks the processor for the start of the value's chunk, and for about where the value lies.
  void Prefetch(uint32_t index) const;
  // Needs random access.
  uint32_t At(uint32_t index) const;

 private:
  Segment segment_;
  const IntCodec* codec_ = nullptr;
  uint32_t length_ = 0;
  DecodeTable table_;
};

}  // namespace avq

#endif
