// Gives frequent small values short codes; the others are escaped. A vector's values are dealt in
// turn to four bit streams, so that the processor can decode them side by side.
#include <cmath>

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

// The escape stands last, as the slot after the largest value that could have a code.
std::vector<uint32_t> CountValues(Ints values) {
  const uint32_t escape = std::min(ActiveKernels().bounds(values).max, kEscape - 1) + 1;
  std::vector<uint32_t> counts(escape + 1);
  for (const uint32_t value : values) ++counts[std::min(value, escape)];
  return counts;
}

// The depths of the leaves in Huffman's tree, for weights in ascending order.
std::vector<uint32_t> TreeDepths(std::vector<uint32_t> weights) {
  const size_t leaves = weights.size();
  std::vector<uint32_t> parents(2 * leaves - 1);
  size_t next_leaf = 0;
  size_t next_inner = leaves;
  while (weights.size() < parents.size()) {
    uint32_t weight = 0;
    for (int child = 0; child < 2; ++child) {
      const bool leaf = next_leaf < leaves &&
                        (next_inner == weights.size() || weights[next_leaf] <= weights[next_inner]);
      const size_t node = leaf ? next_leaf++ : next_inner++;
      parents[node] = static_cast<uint32_t>(weights.size());
      weight += weights[node];
    }
    weights.push_back(weight);
  }
  std::vector<uint32_t> depths(parents.size());
  for (size_t node = parents.size() - 1; node-- > 0;) depths[node] = depths[parents[node]] + 1;
  depths.resize(leaves);
  return depths;
}

// Raises the smallest weights until the tree is shallow enough.
std::vector<uint32_t> LimitedDepths(std::vector<uint32_t> weights) {
  for (uint32_t floor = 2;; floor *= 2) {
    std::vector<uint32_t> depths = TreeDepths(weights);
    if (ActiveKernels().bounds(depths).max <= kMaxLength) return depths;
    for (uint32_t& weight : weights) weight = std::max(weight, floor);
  }
}

// Symbols ascend, and the last is the escape.
struct CodeBook {
  std::vector<uint32_t> symbols;
  std::vector<uint32_t> lengths;
};

CodeBook BuildCodeBook(Ints values) {
  std::vector<uint32_t> counts = CountValues(values);
  const auto escape = static_cast<uint32_t>(counts.size() - 1);
  const auto rarer = [&](uint32_t a, uint32_t b) {
    return std::pair(counts[a], a) < std::pair(counts[b], b);
  };
  std::vector<uint32_t> chosen;
  for (uint32_t value = 0; value < escape; ++value) {
    if (counts[value] > 0) chosen.push_back(value);
  }
  std::sort(chosen.rbegin(), chosen.rend(), rarer);
  // A value much rarer than the longest code implies would take code space from the others.
  while (chosen.size() >= kMaxSymbols ||
         (!chosen.empty() && counts[chosen.back()] < values.size() >> (kMaxLength + 1))) {
    counts[escape] += counts[chosen.back()];
    chosen.pop_back();
  }
  chosen.push_back(escape);
  std::sort(chosen.begin(), chosen.end(), rarer);

  std::vector<uint32_t> weights(chosen.size());
  for (size_t i = 0; i < chosen.size(); ++i) weights[i] = counts[chosen[i]];
  const std::vector<uint32_t> depths = LimitedDepths(weights);
  std::vector<uint32_t> length_of(counts.size());
  for (size_t i = 0; i < chosen.size(); ++i) length_of[chosen[i]] = std::max(depths[i], 1U);

  CodeBook book;
  for (uint32_t value = 0; value <= escape; ++value) {
    if (length_of[value] == 0) continue;
    book.symbols.push_back(value == escape ? kEscape : value);
    book.lengths.push_back(length_of[value]);
  }
  return book;
}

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

size_t Estimate(const IntSample& sample) {
  const size_t too_large = 2 * sample.picked.size() * sizeof(uint32_t);
  // A short sequence would not repay its code book, or the time to count it.
  if (sample.sequence_length < kVectorSize) return too_large;
  const std::vector<uint32_t> counts = CountValues(sample.picked);
  const auto total = static_cast<double>(sample.picked.size());
  const double header_share = total / static_cast<double>(sample.sequence_length);
  const uint32_t escape_bits = BitWidth(ActiveKernels().bounds(sample.picked).max);
  double bits = static_cast<double>(counts.back()) * escape_bits;
  size_t symbols = 0;
  for (const uint32_t count : counts) {
    if (count == 0) continue;
    // The last term makes up for a sample's bias toward a low entropy.
    bits += count * std::max(1.0, std::log2(total / count)) + 8 * header_share + 1;
    ++symbols;
  }
  if (symbols > kMaxSymbols) return too_large;
  return static_cast<size_t>(bits / 8) + size_t{12} * VectorCount(sample.picked.size());
}

// An entry holds a code or a symbol above the 8 bits of its length.
uint32_t Entry(uint32_t payload, uint32_t length) { return payload << 8 | length; }

void EncodeVector(Ints values, Ints entry_of, ByteWriter& out) {
  IntVector entries;
  IntVector escaped;
  size_t escaped_count = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    entries[i] = entry_of[std::min(values[i], kEscape)];
    if (entries[i] == entry_of[kEscape]) escaped[escaped_count++] = values[i];
  }
  out.Varint(escaped_count);
  WritePacked({escaped.data(), escaped_count}, out);
  for (size_t stream = 0; stream < kStreams; ++stream) {
    std::array<uint8_t, kVectorSize / kStreams * kMaxLength / 8 + sizeof(uint64_t)> bytes;
    BitWriter writer(bytes.data());
    for (size_t i = stream; i < values.size(); i += kStreams) {
      writer.Put(entries[i] >> 8, entries[i] & 0xFF);
    }
    const auto size = static_cast<size_t>(writer.end() - bytes.data());
    out.Varint(size);
    out.Append({bytes.data(), size});
  }
}

void Encode(Ints values, SegmentWriter& out) {
  const CodeBook book = BuildCodeBook(values);
  out.header().Varint(book.symbols.size());
  WriteOrdinals(book.symbols, out.header());
  WritePacked(book.lengths, out.header());

  const std::vector<uint32_t> codes = AssignCodes(book.lengths);
  std::vector<uint32_t> entry_of(kEscape + 1, Entry(codes.back(), book.lengths.back()));
  for (size_t i = 0; i < codes.size(); ++i) {
    entry_of[book.symbols[i]] = Entry(codes[i], book.lengths[i]);
  }
  for (uint32_t vector = 0; vector < VectorCount(values.size()); ++vector) {
    EncodeVector(VectorOf(values, vector), entry_of, out.chunk());
    out.EndChunk();
  }
}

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

constinit const IntCodec kHuffmanCodec{CodecId::kHuffman, 1.0, Estimate, Encode, Decode, Prepare};

}  // namespace avq
