#include "core/codec/symbol_table.h"

#include <numeric>

namespace avq {
namespace {

// A symbol is chained under as many of its first bytes as the longest of these that it has.
constexpr std::array<uint32_t, 3> kKeySizes{8, 4, 2};
constexpr uint32_t kChainBits = 15;
constexpr size_t kMaxChain = 12;
constexpr size_t kMaxCandidates = size_t{3} * kMaxSymbolCount;

size_t ChainOf(uint64_t head, size_t tier) {
  const uint64_t key = head << (64 - 8 * kKeySizes[tier]) >> (64 - 8 * kKeySizes[tier]);
  return tier << kChainBits | (key * 0x9E3779B97F4A7C15) >> (64 - kChainBits);
}

// For each size, the masks of that many bytes in two words.
constexpr auto kSizeMasks = [] {
  std::array<std::array<uint64_t, 2>, kMaxSymbolSize + 1> masks{};
  for (size_t size = 1; size <= kMaxSymbolSize; ++size) {
    masks[size] = masks[size - 1];
    masks[size][(size - 1) / 8] |= uint64_t{0xFF} << ((size - 1) % 8 * 8);
  }
  return masks;
}();

}  // namespace

SymbolTable::SymbolTable() : symbols_(kByteSymbols), chains_(kKeySizes.size() << kChainBits) {
  for (uint32_t byte = 0; byte < kByteSymbols; ++byte)
    symbols_[byte] = {{static_cast<uint8_t>(byte)}, 1};
}

void SymbolTable::Add(Bytes bytes) {
  Symbol symbol;
  std::copy(bytes.begin(), bytes.end(), symbol.bytes.begin());
  symbol.size = static_cast<uint16_t>(bytes.size());
  size_t tier = 0;
  while (kKeySizes[tier] > symbol.size) ++tier;
  uint16_t* link = &chains_[ChainOf(Load<uint64_t>(symbol.bytes.data()), tier)];
  size_t length = 0;
  for (uint32_t other = *link; other != 0; other = symbols_[other].next) {
    Symbol& chained = symbols_[other];
    if (++length == kMaxChain || (chained.size == symbol.size && chained.bytes == symbol.bytes))
      return;
    if (chained.size > symbol.size) link = &chained.next;
  }
  symbol.next = *link;
  *link = static_cast<uint16_t>(symbols_.size());
  symbols_.push_back(symbol);
}

inline uint32_t SymbolTable::Longest(const uint8_t* text, size_t size) const {
  const auto head = Load<uint64_t>(text);
  const auto tail = Load<uint64_t>(text + 8);
  // Loading these together hides their latency behind the first mispredicted branch.
  const std::array<uint32_t, 3> firsts{chains_[ChainOf(head, 0)], chains_[ChainOf(head, 1)],
                                       chains_[ChainOf(head, 2)]};
#pragma GCC unroll 3
  for (const uint32_t first : firsts) {
    for (uint32_t number = first; number != 0; number = symbols_[number].next) {
      const Symbol& symbol = symbols_[number];
      const uint64_t mismatch =
          ((head & kSizeMasks[symbol.size][0]) ^ Load<uint64_t>(symbol.bytes.data())) |
          ((tail & kSizeMasks[symbol.size][1]) ^ Load<uint64_t>(&symbol.bytes[8])) |
          (symbol.size > size ? 1 : 0);
      if (mismatch == 0) return number;
    }
  }
  return text[0];
}

void SymbolTable::Parse(Bytes text, std::vector<uint32_t>& out) const {
  // A piece at a time is copied to where loads past its end are safe.
  constexpr size_t kPiece = 256;
  std::array<uint8_t, kPiece + kMaxSymbolSize> piece;
  while (!text.empty()) {
    const size_t size = std::min(text.size(), kPiece);
    std::memcpy(piece.data(), text.data(), size);
    std::memset(&piece[size], 0, kMaxSymbolSize);
    for (size_t at = 0; at < size;) {
      const uint32_t symbol = Longest(&piece[at], size - at);
      out.push_back(symbol);
      at += symbols_[symbol].size;
    }
    text = text.subspan(size);
  }
}

// Two symbols that follow each other a few times become a new one.
void SymbolTable::Grow(Strings sample) {
  constexpr uint32_t kCounterBits = 17;
  constexpr uint8_t kOccurrences = 3;
  std::vector<uint8_t> counters(size_t{1} << kCounterBits);
  std::vector<uint32_t> parsed;
  for (const Bytes text : sample) {
    parsed.clear();
    Parse(text, parsed);
    size_t at = 0;
    for (size_t i = 0; i + 1 < parsed.size(); at += symbols_[parsed[i++]].size) {
      const size_t joined = symbols_[parsed[i]].size + symbols_[parsed[i + 1]].size;
      uint8_t& counter =
          counters[(parsed[i] << 16 | parsed[i + 1]) * 0x9E3779B1U >> (32 - kCounterBits)];
      if (joined > kMaxSymbolSize || ++counter < kOccurrences) continue;
      counter = 0;
      if (size() == kMaxCandidates) return;
      Add(text.subspan(at, joined));
    }
  }
}

// Many symbols were only steps toward longer ones.
SymbolTable SymbolTable::MostUsed(Strings sample) const {
  std::vector<uint32_t> parsed;
  for (const Bytes text : sample) Parse(text, parsed);
  std::vector<uint32_t> uses(size());
  for (const uint32_t symbol : parsed) ++uses[symbol];
  std::vector<uint32_t> ranked(size() - kByteSymbols);
  std::iota(ranked.begin(), ranked.end(), kByteSymbols);
  std::stable_sort(ranked.begin(), ranked.end(),
                   [&](uint32_t a, uint32_t b) { return uses[a] > uses[b]; });
  SymbolTable table;
  for (const uint32_t symbol : ranked) {
    if (table.size() == kMaxSymbolCount || uses[symbol] == 0) break;
    table.Add((*this)[symbol]);
  }
  return table;
}

SymbolTable SymbolTable::Learn(StringVectors vectors) {
  constexpr size_t kSampleBytes = size_t{192} * 1024;
  const size_t stride = std::max<size_t>(TotalSize(vectors) / kSampleBytes, 4);
  SymbolTable candidates;
  candidates.Grow(EveryNth(vectors, 0, stride));
  return candidates.MostUsed(EveryNth(vectors, 1, stride));
}

}  // namespace avq
