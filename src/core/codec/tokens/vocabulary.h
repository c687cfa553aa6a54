// The encoder's set of tokens, which finds the longest of them at the start of a text.
#ifndef AVQ_CORE_CODEC_TOKENS_VOCABULARY_H
#define AVQ_CORE_CODEC_TOKENS_VOCABULARY_H

#include "core/codec/tokens/format.h"

namespace avq::tokens {

using Token = uint16_t;

// The first 256 tokens are the single bytes. Any text given to it must have kMaxTokenSize bytes
// after it that can be loaded.
class Vocabulary {
 public:
  static constexpr uint32_t kByteTokens = 256;

  explicit Vocabulary(size_t expected_tokens = 0);

  // Adds the token that these make together, of two bytes or more, unless it has that already, has
  // no room for it, or would get slow to search.
  void Add(Bytes left, Bytes right);

  uint32_t size() const { return static_cast<uint32_t>(entries_.size()); }
  Bytes operator[](size_t token) const { return {texts_[token].data(), entries_[token].size}; }

  // Writes the tokens that spell the text, at most one for each byte, and returns their end.
  Token* Parse(Bytes text, Token* out) const;
  // Spells one of its own tokens with shorter ones.
  Token* Split(Token token, Token* out) const;

 private:
  struct Entry {
    uint64_t head;  // the first 8 bytes, and 0 past its size
    uint16_t size;
    Token next;  // in its chain, which runs from longer to shorter; 0 at the end
  };

  size_t ChainOf(uint64_t head, size_t tier) const;
  Token Longest(const uint8_t* text, size_t size) const;

  std::vector<Entry> entries_;
  std::vector<std::array<uint8_t, kMaxTokenSize>> texts_;
  uint32_t chain_bits_;
  std::vector<Token> chains_;
};

}  // namespace avq::tokens

#endif
