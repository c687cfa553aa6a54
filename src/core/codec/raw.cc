// Stores the strings' lengths, and then their bytes as they are.
#include <numeric>

#include "core/codec/packing.h"
#include "core/codec/string_codec.h"

namespace avq {
namespace {

void EncodeVector(Strings strings, ByteWriter& chunk) {
  WriteLengths(strings, chunk);
  uint8_t* to = chunk.Extend(TotalSize(strings));
  for (const Bytes string : strings) to = std::copy(string.begin(), string.end(), to);
}

VectorEncoder Train(StringVectors /*vectors*/, ByteWriter& /*header*/) { return EncodeVector; }

uint32_t Decode(const DecodeTable& /*table*/, ByteReader& chunk, uint32_t count, Extent wanted,
                StringVector& out) {
  IntVector lengths;
  ReadPacked(chunk, {lengths.data(), count});
  chunk.Take(std::accumulate(lengths.data(), lengths.data() + wanted.begin, 0U));
  std::copy_n(lengths.data() + wanted.begin, wanted.size(), out.StartLengths(wanted.size()).data());
  const Bytes bytes = chunk.Take(out.FinishLengths());
  std::copy(bytes.begin(), bytes.end(), out.Allocate(bytes.size()));
  return wanted.begin;
}

}  // namespace

constinit const StringCodec kRawCodec{CodecId::kRaw, 1.0, 0, Train, Decode};

}  // namespace avq
