// Learns frequent substrings of a sequence, and finds the longest of them at the start of a text.
#ifndef AVQ_CORE_CODEC_SYMBOL_TABLE_H
#define AVQ_CORE_CODEC_SYMBOL_TABLE_H

#include "core/codec/string_codec.h"

namespace avq {

inline constexpr uint32_t kMaxSymbolSize = 16;
inline constexpr uint32_t kMaxSymbolCount = 4096;

// The first 256 symbols are the single bytes.
class SymbolTable {
 public:
  static constexpr uint32_t kByteSymbols = 256;

  static SymbolTable Learn(StringVectors vectors);

  uint32_t size() const { return static_cast<uint32_t>(symbols_.size()); }
  Bytes operator[](size_t symbol) const {
    return {symbols_[symbol].bytes.data(), symbols_[symbol].size};
  }

  // Appends the symbols that spell the text.
  void Parse(Bytes text, std::vector<uint32_t>& out) const;

 private:
  struct Symbol {
    std::array<uint8_t, kMaxSymbolSize> bytes{};  // zero past its size
    uint16_t size = 0;
    uint16_t next = 0;  // in its chain, which runs from longer to shorter; 0 at the end
  };

  SymbolTable();
  // Does nothing if the symbol is there already, or if its chain would get slow to search.
  void Add(Bytes bytes);
  // The text must have kMaxSymbolSize bytes that can be loaded, of which `size` count.
  uint32_t Longest(const uint8_t* text, size_t size) const;
  void Grow(Strings sample);
  SymbolTable MostUsed(Strings sample) const;

  std::vector<Symbol> symbols_;
  std::vector<uint16_t> chains_;
};

}  // namespace avq

#endif
