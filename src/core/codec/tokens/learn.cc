#include "core/codec/tokens/learn.h"

#include <cmath>
#include <numeric>

namespace avq::tokens {
namespace {

// What a token in a string is charged beyond its entropy, for its decoding time and its count.
constexpr float kTokenBits = 0.7;
// What a byte of the header is charged. A larger table also makes a fetch touch more pages.
constexpr float kHeaderByteBits = 9;
// Among thousands of pairs, some look this many bits better than chance by chance.
constexpr float kChanceBits = 8;
// Long texts are sampled in pieces.
constexpr size_t kPieceSize = 512;

float RoomBits(size_t token_size) { return kHeaderByteBits * static_cast<float>(token_size + 1); }

// Stretches from all over the texts, spelt with a vocabulary.
class Sample {
 public:
  Sample(const Texts& texts, const Vocabulary& vocabulary, size_t size, size_t round)
      : vocabulary_(vocabulary), uses_(vocabulary.size()) {
    const size_t pieces = size / kPieceSize + 1;
    for (size_t piece = 0; piece < pieces; ++piece) {
      const size_t begin = texts.size() * piece / pieces;
      const size_t room = texts.size() * (piece + 1) / pieces - begin;
      const size_t taken = std::min(room, kPieceSize);
      const size_t skipped =
          ((piece + 977 * round) * 0x9E3779B97F4A7C15 >> 32) % (room - taken + 1);
      AddPiece(texts, begin + skipped, begin + skipped + taken);
    }
    scale_ = static_cast<double>(texts.size()) / static_cast<double>(std::max<size_t>(size_, 1));
    for (const Token token : tokens_) ++uses_[token];
  }

  Ints uses() const { return uses_; }
  double scale() const { return scale_; }

  size_t EstimateSize() const {
    double bits = 0;
    size_t header = 0;
    for (uint32_t token = 0; token < uses_.size(); ++token) {
      if (uses_[token] == 0) continue;
      const auto share = static_cast<float>(uses_[token]) / static_cast<float>(tokens_.size());
      bits += uses_[token] * std::max(4.0, 0.1 - std::log2(share));
      header += vocabulary_[token].size() + 1;
    }
    return header + static_cast<size_t>(bits * scale_ / 8);
  }

  // Calls visit(text, gain) for the pairs of neighbours that would pay as one token.
  template <typename Visit>
  void ForGoodPairs(Visit visit) const {
    for (const Pair& pair : CountPairs()) {
      if (pair.count < 2) continue;
      const Token left = pair.tokens >> 16;
      const Token right = pair.tokens & UINT16_MAX;
      const size_t size = vocabulary_[left].size() + vocabulary_[right].size();
      if (size > kMaxTokenSize) continue;
      const auto seen = static_cast<float>(pair.count);
      const float expected = static_cast<float>(uses_[left]) * static_cast<float>(uses_[right]) /
                             static_cast<float>(tokens_.size());
      // The log of the likelihood ratio, for counts that are Poisson.
      const float evidence =
          seen * std::log2(seen / expected) - (seen - expected) * std::numbers::log2e_v<float>;
      const float saved =
          (seen > expected ? std::max(evidence - kChanceBits, 0.0F) : 0) + (seen - 1) * kTokenBits;
      const float gain = saved * static_cast<float>(scale_) - RoomBits(size);
      if (gain > 0) visit(left, right, gain);
    }
  }

 private:
  struct Pair {
    uint32_t tokens;
    uint32_t count;
  };

  // Takes the texts that start in the stretch, whole if they are short, or else the stretch itself.
  void AddPiece(const Texts& texts, size_t begin, size_t end) {
    const auto bound = [&](size_t offset) -> size_t {
      const uint32_t start = *std::ranges::lower_bound(texts.starts, offset);
      return start - offset < kPieceSize / 2 ? start : offset;
    };
    begin = bound(begin);
    end = bound(end);
    if (begin >= end) return;
    size_ += end - begin;
    const size_t before = tokens_.size();
    tokens_.resize(before + end - begin);
    Token* out = &tokens_[before];
    for (auto next = std::ranges::upper_bound(texts.starts, begin); begin < end; ++next) {
      const size_t stop = std::min<size_t>(*next, end);
      out = vocabulary_.Parse({&texts.bytes[begin], stop - begin}, out);
      ends_.push_back(static_cast<uint32_t>(out - tokens_.data()));
      begin = stop;
    }
    tokens_.resize(ends_.back());
  }

  // A hash table. A pair whose slot is taken wears its owner down, so the frequent ones stay.
  std::vector<Pair> CountPairs() const {
    const size_t possible = std::min(tokens_.size(), uses_.size() * uses_.size() / 8);
    const uint32_t bits = BitWidth(possible) + 1;
    std::vector<Pair> pairs(size_t{1} << bits);
    size_t begin = 0;
    for (const size_t end : ends_) {
      for (size_t i = begin; i + 1 < end; ++i) {
        const uint32_t tokens = uint32_t{tokens_[i]} << 16 | tokens_[i + 1];
        Pair& pair = pairs[tokens * 0x9E3779B97F4A7C15 >> (64 - bits)];
        const bool same = pair.tokens == tokens;
        const bool weak = pair.count <= 1;
        pair.count = same ? pair.count + 1 : weak ? 1 : pair.count;
        pair.tokens = weak ? tokens : pair.tokens;
      }
      begin = end;
    }
    return pairs;
  }

  const Vocabulary& vocabulary_;
  RowArray<Token> tokens_;
  std::vector<uint32_t> ends_;  // of each text's tokens
  std::vector<uint32_t> uses_;
  size_t size_ = 0;
  double scale_;
};

Vocabulary Improve(const Vocabulary& vocabulary, const Sample& sample, bool grow) {
  struct Candidate {
    float gain;
    uint32_t start;
    uint32_t size;
  };
  std::vector<Candidate> candidates;
  std::vector<uint8_t> bytes;
  const auto propose = [&](Bytes left, Bytes right, float gain) {
    candidates.push_back({gain, static_cast<uint32_t>(bytes.size()),
                          static_cast<uint32_t>(left.size() + right.size())});
    bytes.insert(bytes.end(), left.begin(), left.end());
    bytes.insert(bytes.end(), right.begin(), right.end());
  };
  const std::vector<float> gains = Gains(vocabulary, sample.uses(), sample.scale());
  for (uint32_t token = Vocabulary::kByteTokens; token < vocabulary.size(); ++token) {
    if (gains[token] > 0) propose(vocabulary[token], {}, gains[token]);
  }
  if (grow) {
    sample.ForGoodPairs([&](Token left, Token right, float gain) {
      propose(vocabulary[left], vocabulary[right], gain);
    });
  }
  std::ranges::stable_sort(candidates, std::greater(), &Candidate::gain);
  std::vector<Bytes> tokens;
  tokens.reserve(candidates.size());
  for (const Candidate& candidate : candidates)
    tokens.emplace_back(&bytes[candidate.start], candidate.size);
  return Vocabulary(tokens);
}

}  // namespace

std::vector<float> Gains(const Vocabulary& vocabulary, Ints uses, double scale) {
  const auto total = static_cast<float>(std::reduce(uses.begin(), uses.end(), size_t{1}));
  const auto bits = [&](uint32_t count) {
    return std::log2(total / static_cast<float>(count)) + kTokenBits;
  };
  std::vector<float> gains(vocabulary.size());
  for (uint32_t token = Vocabulary::kByteTokens; token < vocabulary.size(); ++token) {
    const uint32_t count = uses[token];
    if (count == 0) continue;
    std::array<Token, kMaxTokenSize> parts;
    float saved = -bits(count);
    for (const Token part :
         std::span(parts.data(), vocabulary.Split(static_cast<Token>(token), parts.data())))
      saved += bits(uses[part] + count);
    gains[token] = saved * static_cast<float>(count * scale) - RoomBits(vocabulary[token].size());
  }
  return gains;
}

Learnt Learn(const Texts& texts, size_t size_to_beat) {
  constexpr size_t kRounds = 7;
  const size_t largest = std::clamp<size_t>(texts.size() / 4, 16384, 400000);
  Learnt learnt{Vocabulary(), 0};
  for (size_t round = 0; round < kRounds; ++round) {
    const size_t size = std::max<size_t>(largest / std::pow(1.6, kRounds - 1 - round), 4096);
    const Sample sample(texts, learnt.vocabulary, size, round);
    learnt.size = sample.EstimateSize();
    if (round == 2 && learnt.size / 2 > size_to_beat) break;
    learnt.vocabulary = Improve(learnt.vocabulary, sample, true);
  }
  return learnt;
}

}  // namespace avq::tokens
