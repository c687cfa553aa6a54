// Stores how many leading bytes each string shares with the one before it, and hands the remainders
// to another codec.
#include "core/codec/packing.h"
#include "core/codec/retired/retired.h"

namespace avq {
namespace {

template <const StringCodec& kInner>
uint32_t Decode(const DecodeTable& table, ByteReader& chunk, uint32_t count, Extent wanted,
                StringVector& out) {
  IntVector shared;
  shared[0] = 0;
  if (count > 0) ReadPacked(chunk, {shared.data() + 1, count - 1});
  StringVector remainders;
  kInner.decode(table, chunk, count, {0, wanted.end}, remainders);

  const MutableInts lengths = out.StartLengths(wanted.end);
  uint32_t previous_length = 0;
  for (uint32_t i = 0; i < wanted.end; ++i) {
    CheckIntact(shared[i] <= previous_length, "a prefix is longer than its string");
    previous_length = shared[i] + static_cast<uint32_t>(remainders[i].size());
    lengths[i] = previous_length;
  }
  uint8_t* to = out.Allocate(out.FinishLengths());
  const uint8_t* previous = to;
  for (uint32_t i = 0; i < wanted.end; ++i) {
    const Bytes remainder = remainders[i];
    CopyWithSlack(to, previous, shared[i]);
    CopyWithSlack(to + shared[i], remainder.data(), remainder.size());
    previous = to;
    to += shared[i] + remainder.size();
  }
  return 0;
}

}  // namespace

constinit const StringCodec kPrefixCodec{.id = CodecId::kPrefix, .decode = Decode<kRawCodec>};
constinit const StringCodec kPrefixZstdCodec{
    .id = CodecId::kPrefixZstd, .decode = Decode<kZstdCodec>, .prepare = ReadZstdHeader};

}  // namespace avq
