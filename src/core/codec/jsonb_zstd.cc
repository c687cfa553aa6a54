// Hands zstd the flat form of each string that is a jsonb value, and any other string as it is.
#include "core/codec/packing.h"
#include "core/codec/string_codec.h"
#include "core/value/jsonb.h"

namespace avq {
namespace {

struct FlatVector {
  explicit FlatVector(Strings from) : strings(from.size()), is_flat(from.size()) {
    std::vector<size_t> ends(from.size());
    for (size_t i = 0; i < from.size(); ++i) {
      is_flat[i] = FlattenJsonb(from[i], bytes) ? 1 : 0;
      ends[i] = bytes.size();
    }
    for (size_t i = 0, start = 0; i < from.size(); start = ends[i++])
      strings[i] = is_flat[i] != 0 ? bytes.bytes().subspan(start, ends[i] - start) : from[i];
  }

  ByteWriter bytes;
  std::vector<Bytes> strings;
  std::vector<uint32_t> is_flat;
};

VectorEncoder Train(StringVectors vectors, ByteWriter& header) {
  std::vector<FlatVector> flat;
  std::vector<Strings> flat_strings;
  flat.reserve(vectors.size());
  flat_strings.reserve(vectors.size());
  for (const Strings strings : vectors)
    flat_strings.emplace_back(flat.emplace_back(strings).strings);

  return [inner = kZstdCodec.train(flat_strings, header)](Strings strings, ByteWriter& chunk) {
    const FlatVector vector(strings);
    WritePacked(vector.is_flat, chunk);
    inner(vector.strings, chunk);
  };
}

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

constinit const StringCodec kJsonbZstdCodec{CodecId::kJsonbZstd, 1.11, 4096, Train, Decode,
                                            ReadZstdHeader};

}  // namespace avq
