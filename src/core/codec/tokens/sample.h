// The texts that tokens are learnt from, and samples of them.
#ifndef AVQ_CORE_CODEC_TOKENS_SAMPLE_H
#define AVQ_CORE_CODEC_TOKENS_SAMPLE_H

#include "core/codec/tokens/vocabulary.h"

namespace avq::tokens {

// Texts back to back, with AVQ_READ_SLACK bytes after them.
struct Texts {
  size_t count() const { return starts.size() - 1; }
  size_t size() const { return starts.back(); }
  Bytes operator[](size_t text) const {
    return {bytes.data() + starts[text], starts[text + 1] - starts[text]};
  }

  RowArray<uint8_t> bytes;
  RowInts starts;  // and then the end
};

// Stretches from all over the texts, spelt with a vocabulary.
struct Sample {
  static constexpr Token kEnd = UINT16_MAX;

  // Takes about `size` bytes, and others in each round.
  Sample(const Texts& texts, const Vocabulary& vocabulary, size_t size, size_t round);

  RowArray<Token> tokens;      // with kEnd after each text
  std::vector<uint32_t> uses;  // of each token
  size_t token_count = 0;
  double scale;  // the texts' size over the sample's
};

}  // namespace avq::tokens

#endif
