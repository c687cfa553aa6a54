// Learns the tokens of a sequence. Each round spells a new sample, drops the tokens that do not
// repay their room in the header, and joins neighbours that occur together more than by chance.
#ifndef AVQ_CORE_CODEC_TOKENS_LEARN_H
#define AVQ_CORE_CODEC_TOKENS_LEARN_H

#include "core/codec/tokens/sample.h"

namespace avq::tokens {

struct Learnt {
  Vocabulary vocabulary;
  // Estimates for all texts.
  size_t size = 0;  // of the header and the tokens
  size_t token_count = 0;
};

Learnt Learn(const Texts& texts);

// The bits that each token saves, net of its room, when they are used `scale` times this often.
std::vector<float> Gains(const Vocabulary& vocabulary, Ints uses, double scale);

}  // namespace avq::tokens

#endif
