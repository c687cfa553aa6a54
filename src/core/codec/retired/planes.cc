// Records of one length often have one layout. This groups a vector's strings by length and hands
// zstd each group's first bytes, then its second bytes and so on, so that fixed parts become runs.
#include "core/codec/retired/retired.h"

namespace avq {
namespace {

// Calls visit(index, start, stride) for each string: its byte i lies at start + i * stride.
template <typename List, typename Visit>
void ForPlaces(const List& strings, uint32_t count, Visit visit) {
  std::array<uint32_t, kVectorSize> keys;
  for (uint32_t i = 0; i < count; ++i)
    keys[i] = static_cast<uint32_t>(strings[i].size()) * kVectorSize + i;
  std::sort(keys.data(), keys.data() + count);
  size_t start = 0;
  for (uint32_t first = 0, end = 0; first < count; first = end) {
    const size_t length = keys[first] / kVectorSize;
    while (end < count && keys[end] / kVectorSize == length) ++end;
    for (uint32_t i = first; i < end; ++i)
      visit(keys[i] % kVectorSize, start + (i - first), end - first);
    start += length * (end - first);
  }
}

uint32_t Decode(const DecodeTable& table, ByteReader& chunk, uint32_t count, Extent wanted,
                StringVector& out) {
  StringVector pieces;
  kZstdCodec.decode(table, chunk, count, {0, count}, pieces);
  const MutableInts lengths = out.StartLengths(wanted.size());
  for (uint32_t i = 0; i < lengths.size(); ++i)
    lengths[i] = static_cast<uint32_t>(pieces[wanted.begin + i].size());
  uint8_t* bytes = out.Allocate(out.FinishLengths());
  ForPlaces(pieces, count, [&](uint32_t index, size_t start, size_t stride) {
    if (index < wanted.begin || index >= wanted.end) return;
    const uint8_t* from = pieces.bytes().data();
    uint8_t* to = bytes + out.offsets()[index - wanted.begin];
    const size_t length = pieces[index].size();
    for (size_t i = 0; i < length; ++i) to[i] = from[start + i * stride];
  });
  return wanted.begin;
}

}  // namespace

constinit const StringCodec kPlanesZstdCodec{.id = CodecId::kPlanesZstd, .decode = Decode};

}  // namespace avq
