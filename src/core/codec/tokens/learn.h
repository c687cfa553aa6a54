// Learns the tokens of a sequence. Each round spells a new sample, drops the tokens that do not
// repay their room in the header, and joins neighbours that occur together more than by chance.
#ifndef AVQ_CORE_CODEC_TOKENS_LEARN_H
#define AVQ_CORE_CODEC_TOKENS_LEARN_H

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

struct Learnt {
  Vocabulary vocabulary;
  size_t size;  // an estimate for the header and the tokens of all texts
};

// Stops early if the size will not get below `size_to_beat`.
Learnt Learn(const Texts& texts, size_t size_to_beat);

// The bits that each token saves, net of its room, when they are used `scale` times this often.
std::vector<float> Gains(const Vocabulary& vocabulary, Ints uses, double scale);

}  // namespace avq::tokens

#endif
