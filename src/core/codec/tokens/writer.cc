// Writes a segment of the token codec. All texts are spelt first, so that the table has just the
// tokens that pay in the whole sequence, and their classes follow from their true uses.
#include <memory>
#include <numeric>

#include "core/codec/string_parts.h"
#include "core/codec/tokens/class_widths.h"
#include "core/codec/tokens/learn.h"
#include "core/codec/tokens/sharing.h"

namespace avq::tokens {
namespace {

class Writer {
 public:
  Writer(const CutStrings& cut, const Vocabulary& vocabulary) : cut_(cut), vocabulary_(vocabulary) {
    Spell();
    DropLosers();
  }

  void Write(StringVectors vectors, SegmentWriter& out) {
    WriteHeader(out.header());
    size_t first = 0;
    for (const Strings strings : vectors) {
      if (!strings.empty()) WriteChunk(first, first + strings.size(), out.chunk());
      out.EndChunk();
      first += strings.size();
    }
  }

 private:
  struct Code {
    uint16_t place;
    uint8_t width;
    uint8_t token_class;
  };

  void Spell() {
    tokens_.resize(cut_.own.size() + 1);
    starts_.resize(cut_.own.count() + 1);
    starts_[0] = 0;
    for (size_t text = 0; text < cut_.own.count(); ++text) {
      const Token* end = vocabulary_.Parse(cut_.own[text], &tokens_[starts_[text]]);
      starts_[text + 1] = static_cast<uint32_t>(end - tokens_.data());
    }
    uses_.resize(vocabulary_.size());
    for (const Token token : std::span(tokens_.data(), starts_.back())) ++uses_[token];
  }

  // Replaces the tokens that do not pay by their parts, where those are in the table anyway.
  void DropLosers() {
    const std::vector<float> gains = Gains(vocabulary_, uses_, 1);
    std::vector<std::vector<Token>> parts(vocabulary_.size());
    std::vector<uint8_t> is_part(vocabulary_.size());
    size_t added = 0;
    for (uint32_t token = vocabulary_.size(); token-- > Vocabulary::kByteTokens;) {
      if (uses_[token] == 0 || gains[token] > 0 || is_part[token] != 0) continue;
      std::array<Token, kMaxTokenSize> room;
      const std::span split(room.data(), vocabulary_.Split(static_cast<Token>(token), room.data()));
      const auto is_kept = [&](Token part) {
        return part < Vocabulary::kByteTokens || uses_[part] > 0;
      };
      if (!std::ranges::all_of(split, is_kept)) continue;
      for (const Token part : split) {
        uses_[part] += uses_[token];
        is_part[part] = 1;
      }
      added += uses_[token] * (split.size() - 1);
      uses_[token] = 0;
      parts[token].assign(split.begin(), split.end());
    }
    // From the end, so that it can be done in place.
    size_t from = starts_.back();
    size_t to = from + added;
    for (size_t text = cut_.own.count(); to > from; --text) {
      starts_[text] = static_cast<uint32_t>(to);
      while (from > starts_[text - 1]) {
        const Token token = tokens_[--from];
        if (uses_[token] > 0) {
          tokens_[--to] = token;
        } else {
          to -= parts[token].size();
          std::ranges::copy(parts[token], &tokens_[to]);
        }
      }
    }
  }

  void WriteHeader(ByteWriter& header) {
    std::vector<Token> ranked;
    for (uint32_t token = 0; token < vocabulary_.size(); ++token) {
      if (uses_[token] > 0) ranked.push_back(static_cast<Token>(token));
    }
    std::ranges::stable_sort(ranked, std::greater(), [&](Token token) { return uses_[token]; });
    std::vector<uint32_t> uses(ranked.size());
    for (size_t rank = 0; rank < ranked.size(); ++rank) uses[rank] = uses_[ranked[rank]];
    const ClassWidths widths = ChooseWidths(uses);
    AssignCodes(ranked, widths);

    header.Byte(cut_.flags);
    WriteFields(std::vector<uint32_t>(widths.begin(), widths.end()), 4, 0, header);
    Store(header.Extend(sizeof(uint16_t)), static_cast<uint16_t>(ranked.size()));
    uint64_t start = 0;
    for (size_t first = 0; first < ranked.size(); first += kTokensPerWord) {
      uint64_t word = start << (kTokensPerWord * kSizeBits);
      for (size_t i = 0; i < std::min<size_t>(kTokensPerWord, ranked.size() - first); ++i) {
        const uint64_t size = vocabulary_[ranked[first + i]].size();
        word |= (size - 1) << (i * kSizeBits);
        start += size;
      }
      Store(header.Extend(sizeof(word)), word);
    }
    for (const Token token : ranked) header.Append(vocabulary_[token]);
  }

  void AssignCodes(std::span<const Token> ranked, const ClassWidths& widths) {
    codes_.resize(vocabulary_.size());
    size_t rank = 0;
    for (uint8_t token_class = 0; token_class < kClasses; ++token_class) {
      const uint8_t width = widths[token_class];
      for (uint32_t place = 0; place < 1U << width && rank < ranked.size(); ++place)
        codes_[ranked[rank++]] = {static_cast<uint16_t>(place), width, token_class};
    }
    AVQ_ASSERT(rank == ranked.size());
  }

  void WriteChunk(size_t first, size_t end, ByteWriter& chunk) const {
    ByteWriter groups;
    std::vector<uint32_t> ends;
    for (; first < end; first += cut_.group_size()) {
      WriteGroup(first, std::min<size_t>(cut_.group_size(), end - first), groups);
      ends.push_back(static_cast<uint32_t>(groups.size()));
    }
    WriteEnds(ends, chunk);
    chunk.Append(groups.bytes());
  }

  void WriteGroup(size_t first, size_t count, ByteWriter& out) const {
    std::array<uint32_t, kMaxGroup> counts{};
    for (size_t i = 0; i < count; ++i) counts[i] = starts_[first + i + 1] - starts_[first + i];
    out.Varint(counts[0]);
    WritePacked({&counts[1], count - 1}, out);
    if ((cut_.flags & kSharesPrefixes) != 0)
      WritePacked(Ints(cut_.prefixes).subspan(first + 1, count - 1), out);
    if ((cut_.flags & kSharesSuffixes) != 0)
      WritePacked(Ints(cut_.suffixes).subspan(first + 1, count - 1), out);

    const std::span tokens(&tokens_[starts_[first]], starts_[first + count] - starts_[first]);
    const size_t room = FieldBytes(tokens.size(), 4) + 2 * tokens.size() + sizeof(uint64_t);
    uint8_t* classes = out.Extend(room);
    BitWriter places(classes + FieldBytes(tokens.size(), 4));
    for (size_t i = 0; i < tokens.size(); i += 2) {
      const Code one = codes_[tokens[i]];
      const Code two = i + 1 < tokens.size() ? codes_[tokens[i + 1]] : Code{};
      classes[i / 2] = static_cast<uint8_t>(one.token_class | two.token_class << 4);
      places.Put(one.place | uint64_t{two.place} << one.width, one.width + two.width);
    }
    out.DropLast(classes + room - places.end());
  }

  const CutStrings& cut_;
  const Vocabulary& vocabulary_;
  RowArray<Token> tokens_;
  RowInts starts_;  // of each text's tokens, and then their end
  std::vector<uint32_t> uses_;
  std::vector<Code> codes_;
};

// Roughly, for the counts, the shared lengths and the groups.
size_t Overhead(const CutStrings& cut) {
  const size_t lists = 1 + std::popcount(cut.flags & (kSharesPrefixes | kSharesSuffixes));
  const size_t count = cut.own.count();
  return kFixedHeaderSize + count * (4 * lists - 1) / 8 +
         count * (3 + 2 * lists) / cut.group_size();
}

// A fetch skips half of a group's tokens. A group costs about 8 bytes, and a string that shares
// nothing.
uint32_t GroupShift(size_t token_count, size_t string_count, bool shares) {
  constexpr size_t kGroupTokens = 384;
  const uint32_t least = shares ? 3 : 0;
  uint32_t shift = kMaxGroupShift;
  while (shift > least && token_count << shift > kGroupTokens * string_count) --shift;
  return shift;
}

}  // namespace

StringPlan Plan(StringVectors vectors) {
  const uint32_t sharing = ChooseSharing(vectors);
  const auto cut = std::make_shared<CutStrings>(Cut(vectors, sharing | kMaxGroupShift));
  const auto learnt = std::make_shared<const Learnt>(Learn(cut->own));
  const uint32_t shift = GroupShift(learnt->token_count, cut->own.count(), sharing != 0);
  const size_t learnt_from = cut->own.size();
  if (sharing != 0 && shift != kMaxGroupShift) *cut = Cut(vectors, sharing | shift);
  cut->flags = sharing | shift;
  return {learnt->size * (cut->own.size() + 1) / (learnt_from + 1) + Overhead(*cut),
          [=](SegmentWriter& out) { Writer(*cut, learnt->vocabulary).Write(vectors, out); }};
}

}  // namespace avq::tokens
