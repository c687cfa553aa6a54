// Packs each vector's offsets from its least value. It is the fastest codec, for a vector or a
// value.
#include "core/codec/int_codec.h"
#include "core/codec/packed_view.h"

namespace avq {
namespace {

// A wide chunk often crosses the end of a page, so only its parts that are needed are read.
void Fetch(PagedSpan /*header*/, PagedSpan chunk, uint32_t count, Extent wanted, uint32_t* out) {
  ByteReader start = chunk.Peek(0, PackedHead::kMaxSize);
  const size_t peeked = start.rest().size();
  const PackedHead head = PackedHead::Read(start);
  const size_t fields = peeked - start.rest().size();
  const uint32_t skipped = wanted.begin / 8 * 8;
  const Bytes bytes = chunk.Read(fields + size_t{skipped} / 8 * head.width,
                                 FieldBytes(wanted.end - skipped, head.width));
  ReadFieldRange(bytes.data(), head.width, head.base,
                 {wanted.begin - skipped, wanted.end - skipped}, out);
  if (!head.has_exceptions) return;
  ByteReader rest = chunk.Peek(fields + FieldBytes(count, head.width), chunk.size());
  ExceptionsView(rest, count).AddTo(wanted, head.width, out);
}

}  // namespace

constinit const IntCodec kBitPackCodec = VectorwiseCodec<PackedSize, WritePacked, ReadPacked>(
    CodecId::kBitPack, {.extra_nanoseconds = 0, .fetch_nanoseconds = 25}, Fetch);

}  // namespace avq
