// Spells strings with a table of frequent substrings. Any one string decodes on its own, and each
// symbol takes one fixed-size copy.
#include <memory>
#include <utility>

#include "core/codec/packing.h"
#include "core/codec/retired/retired.h"

namespace avq {
namespace {

constexpr uint32_t kMaxSymbolSize = 16;
constexpr uint32_t kMaxSymbolCount = 4096;

// The decode table has the width of a symbol's number, every number's size, and then their bytes.
constexpr size_t kWordsPerSymbol = kMaxSymbolSize / sizeof(uint32_t);

// Numbers that no symbol has spell nothing.
DecodeTable Prepare(ByteReader& header) {
  constexpr uint32_t kFirst = 256;  // after the single bytes
  const uint32_t count = kFirst + header.Varint(kMaxSymbolCount - kFirst);
  const size_t slots = std::bit_ceil(count);
  DecodeTable table(1 + slots * (1 + kWordsPerSymbol));
  table[0] = BitWidth(count - 1);
  uint32_t* sizes = &table[1];
  uint32_t* words = sizes + slots;
  for (uint32_t byte = 0; byte < kFirst; ++byte) {
    sizes[byte] = 1;
    words[byte * kWordsPerSymbol] = byte;
  }
  ReadFields(header, BitWidth(kMaxSymbolSize - 1), 1, {sizes + kFirst, count - kFirst});
  for (uint32_t symbol = kFirst; symbol < count; ++symbol) {
    std::memcpy(&words[symbol * kWordsPerSymbol], header.Take(sizes[symbol]).data(),
                kMaxSymbolSize);
  }
  return table;
}

uint32_t Decode(const DecodeTable& table, ByteReader& chunk, uint32_t count, Extent wanted,
                StringVector& out) {
  const uint32_t width = table[0];
  const uint32_t* sizes = &table[1];
  const uint32_t* words = sizes + (size_t{1} << width);
  std::array<uint32_t, kVectorSize + 1> starts;
  starts[0] = 0;
  const MutableInts counts(&starts[1], count);
  ReadPacked(chunk, counts);
  CheckIntact(ActiveKernels().bounds(counts).max <= kMaxStringSize, "a string is too long");
  ActiveKernels().prefix_sum(0, counts);
  const Bytes fields = chunk.Take(FieldBytes(starts[count], width));

  // Unpacking starts at a multiple of 8 fields, which is a whole byte.
  const uint32_t skipped = starts[wanted.begin] / 8 * 8;
  const uint32_t used = starts[wanted.end] - skipped;
  const auto buffer = std::make_unique_for_overwrite<uint32_t[]>(size_t{used} + 1);
  uint32_t* symbols = buffer.get();
  ActiveKernels().unpack(fields.data() + size_t{skipped} / 8 * width, width, 0, {symbols, used});

  // Each symbol's number is replaced by where its bytes start.
  uint8_t* to = out.Allocate(size_t{used} * kMaxSymbolSize);
  uint32_t size = 0;
  for (uint32_t i = starts[wanted.begin] - skipped; i < used; ++i) {
    const uint32_t symbol = std::exchange(symbols[i], size);
    std::memcpy(to + size, &words[symbol * kWordsPerSymbol], kMaxSymbolSize);
    size += sizes[symbol];
  }
  symbols[used] = size;
  const MutableInts lengths = out.StartLengths(wanted.size());
  for (uint32_t i = wanted.begin; i < wanted.end; ++i) {
    lengths[i - wanted.begin] = symbols[starts[i + 1] - skipped] - symbols[starts[i] - skipped];
  }
  out.FinishLengths();
  return wanted.begin;
}

}  // namespace

constinit const StringCodec kSymbolsCodec{
    .id = CodecId::kSymbols, .decode = Decode, .prepare = Prepare};

}  // namespace avq
