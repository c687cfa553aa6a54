// Stores strings as they are, after a table that finds any one of them at once.
#include "core/codec/string_codec.h"
#include "core/codec/string_parts.h"

namespace avq {
namespace {

// The table counts only what strings have beyond the shortest, so equal lengths take no room.
void WriteTable(Strings strings, ByteWriter& chunk) {
  const size_t shortest = std::ranges::min(strings, {}, &Bytes::size).size();
  IntVector ends;
  uint32_t end = 0;
  for (size_t i = 0; i < strings.size(); ++i)
    ends[i] = end += static_cast<uint32_t>(strings[i].size() - shortest);
  chunk.Varint(shortest);
  WriteEnds({ends.data(), strings.size()}, chunk);
}

void Write(StringVectors vectors, SegmentWriter& out) {
  for (const Strings strings : vectors) {
    if (!strings.empty()) WriteTable(strings, out.chunk());
    uint8_t* to = out.chunk().Extend(TotalSize(strings));
    for (const Bytes string : strings) to = std::copy(string.begin(), string.end(), to);
    out.EndChunk();
  }
}

StringPlan Plan(StringVectors vectors) {
  size_t size = 0;
  for (const Strings strings : vectors) {
    if (strings.empty()) continue;
    const size_t total = TotalSize(strings);
    const size_t shortest = std::ranges::min(strings, {}, &Bytes::size).size();
    size += 2 + FieldBytes(strings.size(), BitWidth(total - shortest * strings.size())) + total;
  }
  return {size, [=](SegmentWriter& out) { Write(vectors, out); }};
}

template <typename Span>
void Read(Span chunk, uint32_t count, Extent wanted, StringVector& out) {
  const size_t shortest = chunk.Peek(0, 3).Varint(kMaxStringSize);
  const Ends<Span> ends(chunk, VarintSize(shortest), count);
  const Extent first = ends[wanted.begin];
  const size_t start = ends.after() + wanted.begin * shortest + first.begin;
  if (wanted.size() == 1) {
    const Bytes string = chunk.Read(start, shortest + first.size());
    out.Clear();
    CopyWithSlack(out.Room(string.size()), string.data(), string.size());
    out.Add(string.size());
    return;
  }
  std::array<uint32_t, kVectorSize + 1> starts;
  starts[0] = 0;
  ends.ReadAll(&starts[1]);
  const MutableInts lengths = out.StartLengths(wanted.size());
  for (uint32_t i = wanted.begin; i < wanted.end; ++i)
    lengths[i - wanted.begin] = static_cast<uint32_t>(shortest) + starts[i + 1] - starts[i];
  const size_t size = out.FinishLengths();
  chunk.Copy(start, size, out.Allocate(size));
}

uint32_t Decode(const DecodeTable& /*table*/, ByteReader& chunk, uint32_t count, Extent wanted,
                StringVector& out) {
  out.Clear();
  if (wanted.size() > 0) Read(JoinedSpan(chunk.rest()), count, wanted, out);
  return wanted.begin;
}

void Fetch(PagedSpan /*header*/, PagedSpan chunk, uint32_t count, Extent wanted,
           StringVector& out) {
  Read(chunk, count, wanted, out);
}

}  // namespace

constinit const StringCodec kVerbatimCodec{.id = CodecId::kVerbatim,
                                           .plan = Plan,
                                           .decode = Decode,
                                           .fetch = Fetch,
                                           .fetch_nanoseconds = 40,
                                           .fetch_nanoseconds_per_byte = 0.2};

}  // namespace avq
