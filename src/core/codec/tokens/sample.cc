#include "core/codec/tokens/sample.h"

namespace avq::tokens {
namespace {

constexpr size_t kPieceSize = 256;

// Moves on to the start of a text, unless it is far: long texts are sampled in pieces.
size_t Boundary(const Texts& texts, size_t offset) {
  const uint32_t start = *std::ranges::lower_bound(texts.starts, offset);
  return start - offset < kPieceSize / 2 ? start : offset;
}

void SpellPiece(const Texts& texts, const Vocabulary& vocabulary, size_t begin, size_t end,
                RowArray<Token>& tokens) {
  const size_t before = tokens.size();
  tokens.resize(before + 2 * (end - begin));
  Token* out = tokens.data() + before;
  for (auto next = std::ranges::upper_bound(texts.starts, begin); begin < end; ++next) {
    const size_t stop = std::min<size_t>(*next, end);
    if (stop == begin) continue;
    out = vocabulary.Parse({&texts.bytes[begin], stop - begin}, out);
    *out++ = Sample::kEnd;
    begin = stop;
  }
  tokens.resize(out - tokens.data());
}

}  // namespace

Sample::Sample(const Texts& texts, const Vocabulary& vocabulary, size_t size, size_t round)
    : uses(vocabulary.size()) {
  const size_t pieces = std::min(size, texts.size()) / kPieceSize + 1;
  size_t sampled = 0;
  for (size_t piece = 0; piece < pieces; ++piece) {
    const size_t first = texts.size() * piece / pieces;
    const size_t room = texts.size() * (piece + 1) / pieces - first;
    const size_t taken = std::min(room, kPieceSize);
    const size_t skipped = ((piece + 977 * round) * 0x9E3779B97F4A7C15 >> 32) % (room - taken + 1);
    const size_t begin = Boundary(texts, first + skipped);
    const size_t end = std::max(begin, Boundary(texts, first + skipped + taken));
    SpellPiece(texts, vocabulary, begin, end, tokens);
    sampled += end - begin;
  }
  scale = static_cast<double>(texts.size()) / static_cast<double>(std::max<size_t>(sampled, 1));
  for (const Token token : tokens) {
    if (token == kEnd) continue;
    ++uses[token];
    ++token_count;
  }
}

}  // namespace avq::tokens
