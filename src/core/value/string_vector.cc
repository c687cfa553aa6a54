#include "core/value/string_vector.h"

#include "core/simd/kernels.h"

namespace avq {

MutableInts StringVector::StartLengths(uint32_t count) {
  AVQ_ASSERT(count <= kVectorSize);
  count_ = count;
  return {offsets_.data() + 1, count};
}

uint32_t StringVector::FinishLengths() {
  const MutableInts lengths(offsets_.data() + 1, count_);
  CheckIntact(ActiveKernels().bounds(lengths).max <= kMaxStringSize, "a string is too long");
  ActiveKernels().prefix_sum(0, lengths);
  return offsets_[count_];
}

uint8_t* StringVector::Allocate(size_t size) { return AtLeast(bytes_, size); }

}  // namespace avq
