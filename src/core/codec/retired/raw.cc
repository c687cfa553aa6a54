// Stores the strings' lengths, and then their bytes as they are.
#include <numeric>

#include "core/codec/packing.h"
#include "core/codec/retired/retired.h"

namespace avq {
namespace {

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

constinit const StringCodec kRawCodec{.id = CodecId::kRaw, .decode = Decode};

}  // namespace avq
