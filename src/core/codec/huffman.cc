// Decodes format 1's Huffman codes. A vector's values were dealt in turn to four bit streams, so
// one value cannot be read alone.
#include "core/codec/avq.h"
#include "core/codec/int_codec.h"
#include "core/codec/packing.h"

namespace avq {
namespace {

constexpr uint32_t kEscape = 4096;  // and the limit of the values that can have codes
constexpr uint32_t kMaxLength = 12;
constexpr size_t kMaxSymbols = kVectorSize;
constexpr size_t kStreams = 4;
constexpr size_t kCodesPerLoad = 4;

// Symbols ascend, and the last is the escape.
struct CodeBook {
  std::vector<uint32_t> symbols;
  std::vector<uint32_t> lengths;
};

// Canonical codes, with their bits reversed because streams are read from the lowest bit.
std::vector<uint32_t> AssignCodes(Ints lengths) {
  std::array<uint32_t, kMaxLength + 2> next{};
  for (const uint32_t length : lengths) {
    CheckIntact(length >= 1 && length <= kMaxLength, "a Huffman code has an impossible length");
    ++next[length + 1];
  }
  for (uint32_t length = 1; length <= kMaxLength; ++length) {
    next[length] = (next[length - 1] + next[length]) << 1;
  }
  std::vector<uint32_t> codes(lengths.size());
  for (size_t i = 0; i < lengths.size(); ++i) {
    const uint32_t code = next[lengths[i]]++;
    CheckIntact(code >> lengths[i] == 0, "there are too many Huffman codes");
    for (uint32_t bit = 0; bit < lengths[i]; ++bit) codes[i] = codes[i] << 1 | (code >> bit & 1);
  }
  return codes;
}

// An entry holds a code or a symbol above the 8 bits of its length.
uint32_t Entry(uint32_t payload, uint32_t length) { return payload << 8 | length; }

// The table has an entry for each pattern of as many bits as the longest code.
DecodeTable Prepare(ByteReader& header) {
  const uint32_t count = header.Varint(kMaxSymbols);
  CodeBook book{std::vector<uint32_t>(count), std::vector<uint32_t>(count)};
  ReadOrdinals(header, book.symbols);
  ReadPacked(header, book.lengths);
  const std::vector<uint32_t> codes = AssignCodes(book.lengths);
  DecodeTable table(size_t{1} << ActiveKernels().bounds(book.lengths).max, Entry(kEscape, 1));
  for (size_t i = 0; i < count; ++i) {
    for (size_t bits = codes[i]; bits < table.size(); bits += size_t{1} << book.lengths[i]) {
      table[bits] = Entry(book.symbols[i], book.lengths[i]);
    }
  }
  return table;
}

void DecodeStreams(const DecodeTable& table, ByteReader& chunk, MutableInts out) {
  const uint8_t* bytes = chunk.rest().data();
  std::array<size_t, kStreams> bits;
  std::array<size_t, kStreams> ends;
  for (size_t stream = 0; stream < kStreams; ++stream) {
    const Bytes taken = chunk.Take(chunk.Varint());
    bits[stream] = 8 * static_cast<size_t>(taken.data() - bytes);
    ends[stream] = bits[stream] + 8 * taken.size();
  }
  const uint32_t* entries = table.data();
  const size_t mask = table.size() - 1;
  const auto decode = [&](size_t stream, uint32_t* to, size_t count) {
    CheckIntact(bits[stream] <= ends.back(), "Huffman codes run past their vector");
    uint64_t window = Load<uint64_t>(bytes + bits[stream] / 8) >> (bits[stream] % 8);
    uint32_t used = 0;
    for (size_t i = 0; i < count; ++i) {
      const uint32_t entry = entries[window & mask];
      to[i * kStreams] = entry >> 8;
      window >>= entry & 63;
      used += entry;
    }
    bits[stream] += used & 0xFF;
  };
  size_t done = 0;
  for (; done + kStreams * kCodesPerLoad <= out.size(); done += kStreams * kCodesPerLoad) {
#pragma GCC unroll 4
    for (size_t stream = 0; stream < kStreams; ++stream) {
      decode(stream, &out[done + stream], kCodesPerLoad);
    }
  }
  for (; done < out.size(); ++done) decode(done % kStreams, &out[done], 1);
  for (size_t stream = 0; stream < kStreams; ++stream) {
    CheckIntact(AlignUp(bits[stream], 8) == ends[stream], "Huffman codes do not fill their stream");
  }
}

void Decode(const DecodeTable& table, ByteReader& chunk, MutableInts out) {
  IntVector escaped;
  const uint32_t escaped_count = chunk.Varint(static_cast<uint32_t>(out.size()));
  ReadPacked(chunk, {escaped.data(), escaped_count});
  DecodeStreams(table, chunk, out);
  auto place = out.begin();
  for (uint32_t i = 0; i < escaped_count; ++i) {
    place = std::find(place, out.end(), kEscape);
    CheckIntact(place != out.end(), "an escaped value has no place");
    *place++ = escaped[i];
  }
}

}  // namespace

constinit const IntCodec kHuffmanCodec{
    .id = CodecId::kHuffman,
    .times = {.extra_nanoseconds = 1.0, .fetch_nanoseconds = 1500},
    .decode = Decode,
    .prepare = Prepare};

}  // namespace avq
