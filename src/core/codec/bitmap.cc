// Stores a bit for each value that is not the vector's commonest, and packs those values. It takes
// a little more room than the sparse codec, but one value is found by counting bits.
#include "core/codec/int_codec.h"
#include "core/codec/packed_view.h"
#include "core/codec/uncommon.h"

namespace avq {
namespace {

size_t BitmapSize(Ints values) {
  const uint32_t common = CommonValue(values);
  const uint32_t others = CountOthers(values, common);
  if (others > values.size() * 7 / 8) return 2 * values.size_bytes();
  // Each uncommon value is put in place on its own, which is charged as a bit.
  return VarintSize(common) + VarintSize(others) + FieldBytes(values.size(), 1) +
         PackedSize(Uncommon(values, common).values()) + others / 8;
}

void WriteBitmap(Ints values, ByteWriter& out) {
  const uint32_t common = CommonValue(values);
  const Uncommon uncommon(values, common);
  out.Varint(common);
  out.Varint(uncommon.values().size());
  uint8_t* bits = out.Extend(FieldBytes(values.size(), 1));
  for (size_t i = 0; i < values.size(); ++i) bits[i / 8] |= (values[i] != common ? 1 : 0) << i % 8;
  WritePacked(uncommon.values(), out);
}

// The bits of word number `word` that lie before `end`.
uint64_t BitsBefore(const uint8_t* bits, uint32_t word, uint32_t end) {
  const auto all = Load<uint64_t>(bits + size_t{8} * word);
  return end - 64 * word >= 64 ? all : all & ((uint64_t{1} << (end - 64 * word)) - 1);
}

uint32_t OnesBefore(const uint8_t* bits, uint32_t end) {
  uint32_t ones = 0;
  for (uint32_t word = 0; 64 * word < end; ++word) ones += CountOnes(BitsBefore(bits, word, end));
  return ones;
}

void ReadPart(ByteReader& in, uint32_t count, Extent wanted, uint32_t* out) {
  std::fill_n(out, wanted.size(), in.Varint());
  const uint32_t others = in.Varint(count);
  const uint8_t* bits = in.Take(FieldBytes(count, 1)).data();
  const PackedView packed(in, others);
  if (wanted.size() == 1 && FieldAt(bits, 1, wanted.begin) == 0) return;

  const uint32_t first = OnesBefore(bits, wanted.begin);
  const uint32_t end = wanted.size() == 1 ? first + 1 : OnesBefore(bits, wanted.end);
  CheckIntact(end <= others, "a bitmap has too many bits");
  IntVector values;
  packed.Read({first, end}, values.data());
  const uint32_t* next = values.data();
  uint64_t keep = UINT64_MAX << wanted.begin % 64;
  for (uint32_t word = wanted.begin / 64; 64 * word < wanted.end; ++word, keep = UINT64_MAX) {
    for (uint64_t ones = BitsBefore(bits, word, wanted.end) & keep; ones != 0; ones &= ones - 1)
      out[64 * word + std::countr_zero(ones) - wanted.begin] = *next++;
  }
}

void ReadBitmap(ByteReader& in, MutableInts out) {
  const auto count = static_cast<uint32_t>(out.size());
  ReadPart(in, count, {0, count}, out.data());
}

}  // namespace

constinit const IntCodec kBitmapCodec = VectorwiseCodec<BitmapSize, WriteBitmap, ReadBitmap>(
    CodecId::kBitmap, {.extra_nanoseconds = 0.08, .fetch_nanoseconds = 45},
    FetchFromWholeChunk<ReadPart>);

}  // namespace avq
