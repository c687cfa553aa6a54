#include "core/codec/tokens/vocabulary.h"

namespace avq::tokens {
namespace {

// A token is chained under as many of its first bytes as the longest of these that it has.
constexpr std::array<uint32_t, 4> kKeySizes{8, 4, 3, 2};
constexpr size_t kMaxChain = 16;

uint64_t FirstBytes(uint64_t word, size_t count) {
  const size_t dropped = 64 - 8 * std::min<size_t>(count, 8);
  return word << dropped >> dropped;
}

// Both are longer than 8 bytes, and the same in those.
bool SameTails(const uint8_t* left, const uint8_t* right, size_t size) {
  const auto differ = [&](size_t at) {
    at = std::min(at, size - 8);
    return Load<uint64_t>(left + at) ^ Load<uint64_t>(right + at);
  };
  return (differ(8) | differ(16) | differ(24)) == 0;
}

}  // namespace

Vocabulary::Vocabulary(size_t expected_tokens)
    : chain_bits_(std::min(BitWidth(expected_tokens) + 3, 16U)),
      chains_(kKeySizes.size() << chain_bits_) {
  entries_.reserve(kByteTokens + expected_tokens);
  texts_.reserve(kByteTokens + expected_tokens);
  for (uint32_t byte = 0; byte < kByteTokens; ++byte) {
    entries_.push_back({byte, 1, 0});
    texts_.push_back({static_cast<uint8_t>(byte)});
  }
}

inline size_t Vocabulary::ChainOf(uint64_t head, size_t tier) const {
  const uint64_t key = FirstBytes(head, kKeySizes[tier]);
  return ((key * 0x9E3779B97F4A7C15) >> (64 - chain_bits_)) * kKeySizes.size() + tier;
}

void Vocabulary::Add(Bytes left, Bytes right) {
  AVQ_ASSERT(left.size() + right.size() >= 2 && left.size() + right.size() <= kMaxTokenSize);
  if (size() == kMaxTokens) return;
  std::array<uint8_t, kMaxTokenSize> padded{};
  const Bytes text(padded.data(),
                   std::ranges::copy(right, std::ranges::copy(left, padded.data()).out).out);
  const auto head = Load<uint64_t>(padded.data());
  size_t tier = 0;
  while (kKeySizes[tier] > text.size()) ++tier;
  Token* link = &chains_[ChainOf(head, tier)];
  size_t length = 0;
  for (Token other = *link; other != 0; other = entries_[other].next) {
    Entry& chained = entries_[other];
    if (++length == kMaxChain || (chained.size == text.size() && texts_[other] == padded)) return;
    if (chained.size > text.size()) link = &chained.next;
  }
  const Token next = *link;
  *link = static_cast<Token>(size());
  entries_.push_back({head, static_cast<uint16_t>(text.size()), next});
  texts_.push_back(padded);
}

inline Token Vocabulary::Longest(const uint8_t* text, size_t size) const {
  const auto head = Load<uint64_t>(text);
  // Loading these together hides their latency behind the first mispredicted branch.
  const std::array<Token, 4> firsts{chains_[ChainOf(head, 0)], chains_[ChainOf(head, 1)],
                                    chains_[ChainOf(head, 2)], chains_[ChainOf(head, 3)]};
#pragma GCC unroll 4
  for (size_t tier = 0; tier < firsts.size(); ++tier) {
    for (Token token = firsts[tier]; token != 0; token = entries_[token].next) {
      const Entry& entry = entries_[token];
      const bool matches =
          tier == 0 ? head == entry.head && SameTails(text, texts_[token].data(), entry.size)
                    : FirstBytes(head, entry.size) == entry.head;
      if (matches && entry.size <= size) return token;
    }
  }
  return text[0];
}

Token* Vocabulary::Parse(Bytes text, Token* out) const {
  for (size_t at = 0; at < text.size(); at += entries_[*out++].size)
    *out = Longest(text.data() + at, text.size() - at);
  return out;
}

Token* Vocabulary::Split(Token token, Token* out) const {
  std::array<uint8_t, 2 * kMaxTokenSize> text{};
  std::ranges::copy(texts_[token], text.begin());
  const size_t size = entries_[token].size;
  *out = Longest(text.data(), size - 1);
  const size_t first = entries_[*out].size;
  return Parse({&text[first], size - first}, out + 1);
}

}  // namespace avq::tokens
