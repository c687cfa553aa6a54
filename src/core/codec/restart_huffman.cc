// Gives frequent small values short Huffman codes, and stores the others as exceptions. Decoding
// can start at any group of 64 values: a fetch passes over at most 63 codes, and a scan decodes
// four groups side by side.
#include <cmath>
#include <numeric>

#include "core/codec/code_lengths.h"
#include "core/codec/int_codec.h"
#include "core/codec/packed_view.h"

namespace avq {
namespace {

constexpr uint32_t kSymbolLimit = 4096;  // values from here on have no codes
constexpr uint32_t kMaxLength = 12;
constexpr size_t kMaxSymbols = kVectorSize;
constexpr uint32_t kGroupSize = 64;
constexpr uint32_t kMaxGroups = kVectorSize / kGroupSize;
constexpr uint32_t kSideBySide = 4;
constexpr uint32_t kCodesPerLoad = 4;

// The start of the header, which the symbols follow in the order of their codes. Codes are
// canonical, so the first 12 bits of a stream tell a code's length by the bounds that they reach.
struct CodeBounds {
  // ends[n - 1] is the lowest pattern of 12 bits that starts with no code of up to n bits.
  std::array<uint16_t, kMaxLength> ends;
  // firsts[n - 1] is the number of codes of fewer than n bits.
  std::array<uint16_t, kMaxLength> firsts;
  uint16_t symbol_count;
  uint16_t symbol_width;

  // Compares with four bounds at a time. It is 13 for a pattern that is no code.
  uint32_t LengthOf(uint64_t pattern) const {
    constexpr uint64_t kOnes = 0x0001000100010001;
    const uint64_t spread = (pattern | 0x8000) * kOnes;
    uint64_t reached = 0;
    for (size_t i = 0; i < kMaxLength; i += 4)
      reached +=
          (spread - Load<uint64_t>(reinterpret_cast<const uint8_t*>(&ends[i]))) >> 15 & kOnes;
    return 1 + static_cast<uint32_t>(reached * kOnes >> 48);
  }

  uint32_t PlaceOf(uint32_t pattern, uint32_t length) const {
    CheckIntact(length <= kMaxLength, "a Huffman code is unknown");
    const uint32_t start = length == 1 ? 0 : ends[length - 2];
    const uint32_t place = firsts[length - 1] + ((pattern - start) >> (kMaxLength - length));
    CheckIntact(place < symbol_count, "a Huffman code is unknown");
    return place;
  }
};

// The last count is that of the values that are too large to have codes.
std::vector<uint32_t> CountValues(Ints values) {
  const uint32_t too_large = std::min(ActiveKernels().bounds(values).max, kSymbolLimit - 1) + 1;
  std::vector<uint32_t> counts(too_large + 1);
  for (const uint32_t value : values) ++counts[std::min(value, too_large)];
  return counts;
}

// From the rarest to the commonest. There is at least one.
std::vector<uint32_t> ChooseSymbols(const std::vector<uint32_t>& counts, size_t value_count) {
  std::vector<uint32_t> symbols;
  // A value much rarer than the longest code implies would take code space from the others.
  for (uint32_t value = 0; value + 1 < counts.size(); ++value) {
    if (counts[value] > value_count >> (kMaxLength + 2)) symbols.push_back(value);
  }
  std::ranges::sort(symbols, {}, [&](uint32_t value) { return std::pair(counts[value], value); });
  symbols.erase(symbols.begin(),
                symbols.end() - static_cast<ptrdiff_t>(std::min(symbols.size(), kMaxSymbols)));
  if (symbols.empty()) symbols.push_back(0);
  return symbols;
}

size_t Estimate(const IntSample& sample) {
  const size_t too_large = 2 * sample.picked.size() * sizeof(uint32_t);
  // A short sequence would not repay its code book, or the time to count it.
  if (sample.sequence_length < kVectorSize) return too_large;
  const std::vector<uint32_t> counts = CountValues(sample.picked);
  const auto total = static_cast<double>(sample.picked.size());
  const double header_share = total / static_cast<double>(sample.sequence_length);
  const uint32_t width = BitWidth(ActiveKernels().bounds(sample.picked).max);
  double bits = static_cast<double>(counts.back()) * (width + PlaceWidth(kVectorSize)) +
                8 * sizeof(CodeBounds) * header_share;
  size_t symbols = 0;
  for (const uint32_t count : counts) {
    if (count == 0) continue;
    // The last term makes up for a sample's bias toward a low entropy.
    bits += count * std::max(1.0, std::log2(total / count)) + width * header_share + 1;
    ++symbols;
  }
  if (symbols > kMaxSymbols) return too_large;
  // The groups' sizes take about this much.
  return static_cast<size_t>(bits / 8) + size_t{16} * VectorCount(sample.picked.size());
}

// An entry holds a code or a symbol above the 8 bits of its length.
uint32_t Entry(uint32_t payload, uint32_t length) { return payload << 8 | length; }

class Encoder {
 public:
  Encoder(Ints values, ByteWriter& header) : entry_of_(kSymbolLimit + 1) {
    const std::vector<uint32_t> counts = CountValues(values);
    const std::vector<uint32_t> symbols = ChooseSymbols(counts, values.size());
    std::vector<uint32_t> weights(symbols.size());
    for (size_t i = 0; i < symbols.size(); ++i) weights[i] = counts[symbols[i]];
    AssignCodes(symbols, CodeLengths(std::move(weights), kMaxLength), header);
    stand_in_ = entry_of_[symbols.back()];
  }

  void EncodeVector(Ints values, ByteWriter& out) const {
    std::array<uint8_t, kVectorSize * kMaxLength / 8 + sizeof(uint64_t)> bytes;
    std::array<uint32_t, kMaxGroups> sizes{};
    IntVector uncoded;
    size_t uncoded_count = 0;
    uint64_t pending = 0;
    uint32_t bit = 0;
    for (uint32_t i = 0; i < values.size(); ++i) {
      uint32_t entry = entry_of_[std::min(values[i], kSymbolLimit)];
      if (entry == 0) {
        entry = stand_in_;
        uncoded[uncoded_count++] = i;
      }
      const uint32_t length = entry & 0xFF;
      pending = pending << length | entry >> 8;
      Store(&bytes[bit / 8], __builtin_bswap64(pending << (64 - bit % 8 - length)));
      bit += length;
      sizes[i / kGroupSize] += length;
    }
    WritePacked({sizes.data(), (values.size() + kGroupSize - 1) / kGroupSize}, out);
    Exceptions(values, {uncoded.data(), uncoded_count}).Write(values.size(), out);
    out.Append({bytes.data(), FieldBytes(bit, 1)});
  }

 private:
  void AssignCodes(Ints symbols, Ints lengths, ByteWriter& header) {
    CodeBounds bounds{};
    std::vector<uint32_t> in_order;
    uint32_t pattern = 0;
    for (uint32_t length = 1; length <= kMaxLength; ++length) {
      bounds.firsts[length - 1] = static_cast<uint16_t>(in_order.size());
      for (size_t i = 0; i < symbols.size(); ++i) {
        if (lengths[i] != length) continue;
        entry_of_[symbols[i]] = Entry(pattern >> (kMaxLength - length), length);
        pattern += 1U << (kMaxLength - length);
        in_order.push_back(symbols[i]);
      }
      bounds.ends[length - 1] = static_cast<uint16_t>(pattern);
    }
    bounds.symbol_count = static_cast<uint16_t>(symbols.size());
    bounds.symbol_width = static_cast<uint16_t>(BitWidth(std::ranges::max(symbols)));
    header.Put(bounds);
    WriteFields(in_order, bounds.symbol_width, 0, header);
  }

  std::vector<uint32_t> entry_of_;  // 0 for a value that has no code
  uint32_t stand_in_ = 0;           // what such a value has in the stream
};

void Encode(Ints values, SegmentWriter& out) {
  const Encoder encoder(values, out.header());
  for (uint32_t vector = 0; vector < VectorCount(values.size()); ++vector) {
    encoder.EncodeVector(VectorOf(values, vector), out.chunk());
    out.EndChunk();
  }
}

CodeBounds CheckedBounds(Bytes bytes) {
  const auto bounds = Load<CodeBounds>(bytes.data());
  CheckIntact(bounds.symbol_count <= kMaxSymbols && bounds.symbol_width <= kMaxLength,
              "a Huffman code book is impossible");
  return bounds;
}

// The table has an entry for each pattern of as many bits as the longest code.
DecodeTable Prepare(ByteReader& header) {
  const CodeBounds bounds = CheckedBounds(header.Take(sizeof(CodeBounds)));
  IntVector symbols;
  ReadFields(header, bounds.symbol_width, 0, {symbols.data(), bounds.symbol_count});
  uint32_t longest = kMaxLength;
  while (longest > 1 && bounds.firsts[longest - 1] == bounds.symbol_count) --longest;
  DecodeTable table(size_t{1} << longest, Entry(0, 1));
  size_t filled = 0;
  for (uint32_t place = 0, length = 1; place < bounds.symbol_count; ++place) {
    while (length < longest && place >= bounds.firsts[length]) ++length;
    const size_t patterns = size_t{1} << (longest - length);
    CheckIntact(filled + patterns <= table.size(), "there are too many Huffman codes");
    std::fill_n(&table[filled], patterns, Entry(symbols[place], length));
    filled += patterns;
  }
  return table;
}

// At least 57 bits from that place on, the first highest.
uint64_t BitsAt(const uint8_t* bytes, size_t bit) {
  return __builtin_bswap64(Load<uint64_t>(bytes + bit / 8)) << (bit % 8);
}

// `starts` has the place of each group's first bit, and then the end.
void DecodeGroups(const DecodeTable& table, const uint8_t* bytes, Ints starts, MutableInts out) {
  const uint32_t* entries = table.data();
  const uint32_t shift = 64 - std::countr_zero(table.size());
  const auto decode = [&](size_t& bit, uint32_t* to, size_t count) {
    CheckIntact(bit <= starts.back(), "Huffman codes run past their vector");
    uint64_t window = BitsAt(bytes, bit);
    uint32_t used = 0;
    for (size_t i = 0; i < count; ++i) {
      const uint32_t entry = entries[window >> shift];
      to[i] = entry >> 8;
      window <<= entry & 63;
      used += entry;
    }
    bit += used & 0xFF;
  };
  size_t group = 0;
  for (; (group + kSideBySide) * kGroupSize <= out.size(); group += kSideBySide) {
    std::array<size_t, kSideBySide> bits;
    std::copy_n(&starts[group], kSideBySide, bits.begin());
    for (uint32_t* to = &out[group * kGroupSize]; to < &out[(group + 1) * kGroupSize];
         to += kCodesPerLoad) {
#pragma GCC unroll 4
      for (size_t i = 0; i < kSideBySide; ++i) decode(bits[i], to + i * kGroupSize, kCodesPerLoad);
    }
    CheckIntact(std::equal(bits.begin(), bits.end(), &starts[group + 1]),
                "Huffman codes do not fill their group");
  }
  size_t bit = starts[group];
  for (size_t i = group * kGroupSize; i < out.size(); ++i) decode(bit, &out[i], 1);
  CheckIntact(bit == starts.back(), "Huffman codes do not fill their group");
}

void Decode(const DecodeTable& table, ByteReader& chunk, MutableInts out) {
  const size_t groups = (out.size() + kGroupSize - 1) / kGroupSize;
  std::array<uint32_t, kMaxGroups + 1> starts{};
  ReadPacked(chunk, {&starts[1], groups});
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  const Exceptions uncoded(chunk, out.size());
  DecodeGroups(table, chunk.Take(FieldBytes(starts[groups], 1)).data(), {starts.data(), groups + 1},
               out);
  uncoded.SetIn(out);
}

// Gives the places of the wanted values' symbols.
void ReadPlaces(const CodeBounds& bounds, Bytes stream, size_t bit, Extent wanted, uint32_t* out) {
  uint64_t window = 0;
  for (uint32_t i = wanted.begin / kGroupSize * kGroupSize; i < wanted.end; ++i) {
    if (i % kCodesPerLoad == 0) {
      CheckIntact(bit / 8 < stream.size(), "Huffman codes run past their vector");
      window = BitsAt(stream.data(), bit);
    }
    const auto pattern = static_cast<uint32_t>(window >> (64 - kMaxLength));
    const uint32_t length = bounds.LengthOf(pattern);
    if (i >= wanted.begin) *out++ = bounds.PlaceOf(pattern, length);
    window <<= length;
    bit += length;
  }
}

// The symbols are on another page, so the exceptions are noted first, and set last.
void Fetch(PagedSpan header, PagedSpan chunk, uint32_t count, Extent wanted, uint32_t* out) {
  const CodeBounds bounds = CheckedBounds(header.Read(0, sizeof(CodeBounds)));
  ByteReader in = chunk.Peek(0, chunk.size());
  std::array<uint32_t, kMaxGroups> sizes;
  const uint32_t group = wanted.begin / kGroupSize;
  PackedView(in, (count + kGroupSize - 1) / kGroupSize).Read({0, group}, sizes.data());
  const ExceptionsView uncoded(in, count);
  ReadPlaces(bounds, in.rest(), std::accumulate(sizes.data(), sizes.data() + group, 0U), wanted,
             out);
  IntVector values;
  uncoded.ForEachIn(wanted, [&](uint32_t place, uint32_t value) {
    out[place - wanted.begin] = UINT32_MAX;
    values[place - wanted.begin] = value;
  });

  const Bytes symbols =
      header.Read(sizeof(CodeBounds), FieldBytes(bounds.symbol_count, bounds.symbol_width));
  for (uint32_t i = 0; i < wanted.size(); ++i)
    out[i] =
        out[i] == UINT32_MAX ? values[i] : FieldAt(symbols.data(), bounds.symbol_width, out[i]);
}

}  // namespace

constinit const IntCodec kRestartHuffmanCodec{
    .id = CodecId::kRestartHuffman,
    .times = {.extra_nanoseconds = 1.0, .fetch_nanoseconds = 190},
    .estimate = Estimate,
    .encode = Encode,
    .decode = Decode,
    .prepare = Prepare,
    .fetch = Fetch};

}  // namespace avq
