// The token codec spells strings with a table of their frequent substrings, the tokens. Strings are
// stored in small groups, in which each may take its first and last bytes from the one before; the
// rest is its own text. This is what the codec's writer and readers agree on.
#ifndef AVQ_CORE_CODEC_TOKENS_FORMAT_H
#define AVQ_CORE_CODEC_TOKENS_FORMAT_H

#include "core/codec/string_codec.h"

namespace avq::tokens {

inline constexpr uint32_t kMaxTokenSize = 32;
inline constexpr uint32_t kMaxTokens = 32768;
inline constexpr uint32_t kMaxGroupShift = 6;
inline constexpr uint32_t kMaxGroup = 1U << kMaxGroupShift;

// Tokens are numbered from the most used, and cut into classes of about equal use. A token is
// stored as its class, and its place in that. With the classes in a stream of their own, tokens
// can be skipped without being decoded, and yet cost little more than under a Huffman code.
inline constexpr uint32_t kClasses = 16;
using ClassWidths = std::array<uint8_t, kClasses>;
// The last classes may have room to spare, but all together have no more than this.
inline constexpr uint32_t kMaxNumbers = 65535;

// The header has a byte of flags, the classes' widths, and the count of tokens.
inline constexpr uint32_t kGroupShiftMask = 7;
inline constexpr uint32_t kSharesPrefixes = 8;
inline constexpr uint32_t kSharesSuffixes = 16;
inline constexpr size_t kFixedHeaderSize = 1 + kClasses / 2 + sizeof(uint16_t);

// Then comes a word for each few tokens, with their sizes less 1 and then where the first starts.
inline constexpr uint32_t kTokensPerWord = 8;
inline constexpr uint32_t kSizeBits = 5;

inline size_t DirectorySize(size_t token_count) {
  return (token_count + kTokensPerWord - 1) / kTokensPerWord * sizeof(uint64_t);
}

// The parts of kTokensCodec.
StringPlan Plan(StringVectors vectors);

}  // namespace avq::tokens

#endif
