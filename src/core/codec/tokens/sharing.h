// Cuts strings into what they share with the one before, and their own text.
#ifndef AVQ_CORE_CODEC_TOKENS_SHARING_H
#define AVQ_CORE_CODEC_TOKENS_SHARING_H

#include "core/codec/tokens/sample.h"

namespace avq::tokens {

struct CutStrings {
  uint32_t group_size() const { return 1U << (flags & kGroupShiftMask); }

  uint32_t flags = 0;  // as in the header
  // For each string. The first of a group shares nothing.
  RowInts prefixes;
  RowInts suffixes;
  Texts own;
};

// The header's flags for what the strings should share, if anything.
uint32_t ChooseSharing(StringVectors vectors);
CutStrings Cut(StringVectors vectors, uint32_t flags);

}  // namespace avq::tokens

#endif
