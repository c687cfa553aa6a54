// AVQ's difference coding of at most a vector of ordinals: the middle one represents them, and the
// others are the differences between neighbours. A difference keeps its low bits as a field, and
// the rest in unary, so its leading zeros take no room. Ordinals that fall are exceptions.
#ifndef AVQ_CORE_CODEC_AVQ_H
#define AVQ_CORE_CODEC_AVQ_H

#include "core/base/bytes.h"
#include "core/base/vectors.h"

namespace avq {

// The ordinals must not be empty.
class Quantized {
 public:
  explicit Quantized(Ints ordinals);

  uint32_t representative() const { return representative_; }
  Ints differences() const { return {differences_.data(), count_}; }

 private:
  uint32_t representative_;
  size_t count_;
  IntVector differences_;
};

size_t OrdinalsSize(Ints ordinals);
void WriteOrdinals(Ints ordinals, ByteWriter& out);
void ReadOrdinals(ByteReader& in, MutableInts out);

}  // namespace avq

#endif
