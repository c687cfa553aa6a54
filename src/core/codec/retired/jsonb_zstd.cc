// Hands zstd the flat form of each string that is a jsonb value, and any other string as it is.
#include "core/codec/packing.h"
#include "core/codec/retired/retired.h"
#include "core/value/jsonb.h"

namespace avq {
namespace {

uint32_t Decode(const DecodeTable& table, ByteReader& chunk, uint32_t count, Extent wanted,
                StringVector& out) {
  IntVector is_flat;
  ReadPacked(chunk, {is_flat.data(), count});
  StringVector stored;
  const uint32_t first = kZstdCodec.decode(table, chunk, count, wanted, stored);

  const MutableInts lengths = out.StartLengths(wanted.size());
  ByteWriter all;
  std::vector<uint8_t> restored;
  for (uint32_t i = wanted.begin; i < wanted.end; ++i) {
    Bytes string = stored[i - first];
    if (is_flat[i] != 0) {
      RestoreJsonb(string, restored);
      string = restored;
    }
    lengths[i - wanted.begin] = static_cast<uint32_t>(string.size());
    all.Append(string);
  }
  std::ranges::copy(all.bytes(), out.Allocate(out.FinishLengths()));
  return wanted.begin;
}

}  // namespace

constinit const StringCodec kJsonbZstdCodec{
    .id = CodecId::kJsonbZstd, .decode = Decode, .prepare = ReadZstdHeader};

}  // namespace avq
