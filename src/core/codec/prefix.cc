// Stores how many leading bytes each string shares with the one before it, and hands the remainders
// to another codec.
#include "core/codec/packing.h"
#include "core/codec/string_codec.h"

namespace avq {
namespace {

std::vector<Bytes> Remainders(Strings strings) {
  std::vector<Bytes> remainders(strings.size());
  Bytes previous;
  for (size_t i = 0; i < strings.size(); previous = strings[i++]) {
    const Bytes string = strings[i];
    remainders[i] = {std::ranges::mismatch(string, previous).in1, string.end()};
  }
  return remainders;
}

VectorEncoder EncoderAround(VectorEncoder inner) {
  return [inner = std::move(inner)](Strings strings, ByteWriter& chunk) {
    const std::vector<Bytes> remainders = Remainders(strings);
    IntVector shared;
    for (size_t i = 0; i < strings.size(); ++i)
      shared[i] = static_cast<uint32_t>(strings[i].size() - remainders[i].size());
    // The first string shares nothing, and would only widen the fields of the others.
    if (!strings.empty()) WritePacked({shared.data() + 1, strings.size() - 1}, chunk);
    inner(remainders, chunk);
  };
}

VectorEncoder TrainRaw(StringVectors /*vectors*/, ByteWriter& header) {
  return EncoderAround(kRawCodec.train({}, header));
}

VectorEncoder TrainZstd(StringVectors vectors, ByteWriter& header) {
  std::vector<std::vector<Bytes>> remainders(vectors.size());
  std::ranges::transform(vectors, remainders.begin(), Remainders);
  const std::vector<Strings> remainder_vectors(remainders.begin(), remainders.end());
  return EncoderAround(kZstdCodec.train(remainder_vectors, header));
}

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

constinit const StringCodec kPrefixCodec{CodecId::kPrefix, 1.08, 32, TrainRaw, Decode<kRawCodec>};
constinit const StringCodec kPrefixZstdCodec{CodecId::kPrefixZstd, 1.11,          512, TrainZstd,
                                             Decode<kZstdCodec>,   ReadZstdHeader};

}  // namespace avq
