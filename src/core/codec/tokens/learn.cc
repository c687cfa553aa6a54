#include "core/codec/tokens/learn.h"

#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

namespace avq::tokens {
namespace {

// What a token in a string is charged beyond its entropy, for its decoding time and its count.
constexpr float kTokenBits = 0.5;
// What a byte of the header is charged. A larger table also makes a fetch touch more pages.
constexpr float kHeaderByteBits = 9;
// Among thousands of pairs, some look this many bits better than chance by chance.
constexpr float kChanceBits = 4;

// A sample speaks for at most this many times its size, so that a small one breeds few tokens.
constexpr double kMaxScale = 24;
// A pair still wins beside one that saves up to 1 / this as much, or chains would grow too slowly.
constexpr float kRivalShare = 0.5;

float RoomBits(size_t token_size) { return kHeaderByteBits * static_cast<float>(token_size + 1); }

double TrustedScale(const Sample& sample) { return std::min(sample.scale, kMaxScale); }

struct Candidate {
  float gain;
  Token left;
  Token right;  // Sample::kEnd for a token that is there already
};

// Finds the pairs of neighbours in a sample that would pay as one token.
class PairFinder {
 public:
  PairFinder(const Vocabulary& vocabulary, const Sample& sample)
      : vocabulary_(vocabulary),
        sample_(sample),
        slot_bits_(
            BitWidth(std::min(sample.tokens.size(), sample.uses.size() * sample.uses.size() / 4)) +
            1),
        slots_(size_t{1} << slot_bits_),
        merges_(1) {
    Count();
    Weigh();
    Compete();
  }

  void AddTo(std::vector<Candidate>& candidates) const {
    for (const Merge& merge : std::span(merges_).subspan(1)) {
      // Tokens of two bytes go in together, or the gaps between them would breed odd ones.
      const uint32_t wins = SizeOf(merge.pair) == 2 ? merge.count : merge.wins;
      const float gain = Gain(
          merge.pair, merge.saved * static_cast<float>(wins) / static_cast<float>(merge.count));
      if (gain > 0) candidates.push_back({gain, Left(merge.pair), Right(merge.pair)});
    }
  }

 private:
  struct Slot {
    uint32_t pair;
    uint32_t number;  // first its count, and then its merge, which is 0 for none
  };
  struct Merge {
    uint32_t pair;
    uint32_t count;
    float saved;
    uint32_t wins;
  };

  static Token Left(uint32_t pair) { return static_cast<Token>(pair); }
  static Token Right(uint32_t pair) { return static_cast<Token>(pair >> 16); }
  uint32_t PairAt(size_t i) const {
    return sample_.tokens[i] | uint32_t{sample_.tokens[i + 1]} << 16;
  }
  Slot& SlotOf(uint32_t pair) { return slots_[pair * 0x9E3779B97F4A7C15 >> (64 - slot_bits_)]; }
  size_t SizeOf(uint32_t pair) const {
    return vocabulary_[Left(pair)].size() + vocabulary_[Right(pair)].size();
  }
  float Gain(uint32_t pair, float saved) const {
    return saved * static_cast<float>(TrustedScale(sample_)) - RoomBits(SizeOf(pair));
  }

  // A pair that was seen twice keeps its slot. Others that fall on it wait for the next round.
  void Count() {
    for (size_t i = 0; i + 1 < sample_.tokens.size(); ++i) {
      const uint32_t pair = PairAt(i);
      Slot& slot = SlotOf(pair);
      const uint32_t same = slot.pair == pair ? 1 : 0;
      const uint32_t weak = slot.number <= 1 ? UINT32_MAX : 0;
      slot.number = std::max(slot.number + same, 1U);
      slot.pair ^= (slot.pair ^ pair) & weak;
    }
  }

  void Weigh() {
    for (Slot& slot : slots_) {
      const uint32_t count = std::exchange(slot.number, 0);
      if (count < 2 || Left(slot.pair) == Sample::kEnd || Right(slot.pair) == Sample::kEnd)
        continue;
      if (SizeOf(slot.pair) > kMaxTokenSize) continue;
      const float saved = BitsSaved(slot.pair, static_cast<float>(count));
      if (Gain(slot.pair, saved) <= 0) continue;
      slot.number = static_cast<uint32_t>(merges_.size());
      merges_.push_back({slot.pair, count, saved, 0});
    }
  }

  float BitsSaved(uint32_t pair, float seen) const {
    const float expected = static_cast<float>(sample_.uses[Left(pair)]) *
                           static_cast<float>(sample_.uses[Right(pair)]) /
                           static_cast<float>(sample_.token_count);
    const float sure = (seen - 1) * kTokenBits;
    if (seen <= expected) return sure;
    // The log of the likelihood ratio, for counts that are Poisson.
    const float evidence =
        seen * std::log2(seen / expected) - (seen - expected) * std::numbers::log2e_v<float>;
    return sure + std::max(evidence - kChanceBits, 0.0F);
  }

  // Pairs that overlap cannot both be joined, so each counts only where it beats those beside it.
  void Compete() {
    constexpr float kNever = 1e20F;
    uint32_t held = 0;
    float before = 0;
    for (size_t i = 0; i + 1 < sample_.tokens.size(); ++i) {
      const Slot slot = SlotOf(PairAt(i));
      const uint32_t next = slot.number * uint32_t{slot.pair == PairAt(i)};
      const float saved = merges_[held].saved;
      const uint32_t wins =
          uint32_t{saved > before} & uint32_t{saved >= merges_[next].saved * kRivalShare};
      merges_[held].wins += wins;
      before = saved * std::array{kRivalShare, kNever}[wins];
      held = next;
    }
  }

  const Vocabulary& vocabulary_;
  const Sample& sample_;
  uint32_t slot_bits_;
  RowArray<Slot> slots_;
  std::vector<Merge> merges_;
};

Vocabulary VocabularyOf(std::vector<Candidate>& candidates, const Vocabulary& old) {
  // A token takes the place of a lesser one only in a full table, or in a long chain.
  std::ranges::sort(candidates, std::greater(), [](const Candidate& candidate) {
    return uint64_t{std::bit_cast<uint32_t>(candidate.gain)} << 32 |
           uint32_t{candidate.left} << 16 | candidate.right;
  });
  Vocabulary vocabulary(candidates.size());
  for (const Candidate& candidate : candidates)
    vocabulary.Add(old[candidate.left],
                   candidate.right == Sample::kEnd ? Bytes() : old[candidate.right]);
  return vocabulary;
}

// Returns the bits that the new tokens should save.
double Improve(Vocabulary& vocabulary, const Sample& sample) {
  std::vector<Candidate> candidates;
  PairFinder(vocabulary, sample).AddTo(candidates);
  double gain = 0;
  for (const Candidate& candidate : candidates) gain += candidate.gain;
  const std::vector<float> gains = Gains(vocabulary, sample.uses, TrustedScale(sample));
  for (uint32_t token = Vocabulary::kByteTokens; token < vocabulary.size(); ++token) {
    if (gains[token] > 0)
      candidates.push_back({gains[token], static_cast<Token>(token), Sample::kEnd});
  }
  vocabulary = VocabularyOf(candidates, vocabulary);
  return gain * sample.scale / TrustedScale(sample);
}

size_t EstimateSize(const Vocabulary& vocabulary, const Sample& sample) {
  constexpr float kClassBits = 4;
  constexpr float kBitsOverEntropy = 0.1F;
  double bits = 0;
  size_t header = 0;
  for (uint32_t token = 0; token < vocabulary.size(); ++token) {
    const auto uses = static_cast<float>(sample.uses[token]);
    if (uses == 0) continue;
    bits += uses * std::max(kClassBits, std::log2(static_cast<float>(sample.token_count) / uses) +
                                            kBitsOverEntropy);
    header += vocabulary[token].size() + 1;
  }
  return header + static_cast<size_t>(bits * sample.scale / 8);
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

// The first rounds find the most frequent tokens, for which small samples do. All samples together
// are smaller than the texts, unless those are short.
Learnt Learn(const Texts& texts) {
  constexpr double kGrowth = 1.45;
  constexpr double kSmallestSample = 1024;
  constexpr double kTellingSample = 16384;
  constexpr double kLargestSample = 500000;
  constexpr double kLeastGain = 0.015;
  const auto total = static_cast<double>(texts.size());
  const double largest = std::clamp(std::min(total / 4, 10 * kTellingSample + total / 16),
                                    std::min(total / 2, kTellingSample), kLargestSample);
  const uint32_t rounds = std::clamp(BitWidth(texts.size()), 13U, 21U) - 7;
  Learnt learnt;
  for (uint32_t round = 0; round < rounds; ++round) {
    const double size = std::max(largest / std::pow(kGrowth, rounds - 1 - round), kSmallestSample);
    const Sample sample(texts, learnt.vocabulary, static_cast<size_t>(size), round);
    learnt.size = EstimateSize(learnt.vocabulary, sample);
    learnt.token_count =
        static_cast<size_t>(static_cast<double>(sample.token_count) * sample.scale);
    const double gain = Improve(learnt.vocabulary, sample) / 8;
    if (size >= kTellingSample && gain < kLeastGain * static_cast<double>(learnt.size)) break;
  }
  return learnt;
}

}  // namespace avq::tokens
