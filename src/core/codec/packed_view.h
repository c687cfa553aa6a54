// Reads a few values of what packing.h wrote, and leaves the others packed.
#ifndef AVQ_CORE_CODEC_PACKED_VIEW_H
#define AVQ_CORE_CODEC_PACKED_VIEW_H

#include "core/codec/packing.h"

namespace avq {

// out[i] = base + field number wanted.begin + i
inline void ReadFieldRange(const uint8_t* fields, uint32_t width, uint32_t base, Extent wanted,
                           uint32_t* out) {
  // The kernel must start on a byte, as each eighth field does, and takes a while to set up.
  constexpr uint32_t kFewFields = 24;
  const uint32_t singly =
      wanted.size() < kFewFields ? wanted.end : static_cast<uint32_t>(AlignUp(wanted.begin, 8));
  for (uint32_t i = wanted.begin; i < singly; ++i) *out++ = base + FieldAt(fields, width, i);
  if (singly == wanted.end) return;
  ActiveKernels().unpack(fields + size_t{singly} / 8 * width, width, base,
                         {out, wanted.end - singly});
}

class ExceptionsView {
 public:
  ExceptionsView() = default;
  ExceptionsView(ByteReader& in, size_t value_count);

  // Calls visit(place, high bits) for those whose places are wanted.
  template <typename Visit>
  void ForEachIn(Extent wanted, Visit&& visit) const {
    for (uint32_t i = FirstFrom(wanted.begin); i < count_; ++i) {
      const uint32_t place = FieldAt(places_, place_width_, i);
      if (place < wanted.begin || place >= wanted.end) return;
      visit(place, FieldAt(highs_, high_width_, i));
    }
  }

  // `out` has the wanted values.
  void AddTo(Extent wanted, uint32_t shift, uint32_t* out) const {
    ForEachIn(wanted,
              [&](uint32_t place, uint32_t high) { out[place - wanted.begin] += high << shift; });
  }

 private:
  uint32_t FirstFrom(uint32_t place) const;

  const uint8_t* places_ = nullptr;
  const uint8_t* highs_ = nullptr;
  uint32_t count_ = 0;
  uint32_t place_width_ = 0;
  uint32_t high_width_ = 0;
};

class PackedView {
 public:
  // Takes the whole part from the reader, and points into its bytes.
  PackedView(ByteReader& in, size_t count);

  void Read(Extent wanted, uint32_t* out) const {
    AVQ_ASSERT(wanted.begin <= wanted.end && wanted.end <= count_);
    ReadFieldRange(fields_, head_.width, head_.base, wanted, out);
    if (head_.has_exceptions) exceptions_.AddTo(wanted, head_.width, out);
  }

 private:
  size_t count_;
  PackedHead head_{};
  const uint8_t* fields_ = nullptr;
  ExceptionsView exceptions_;
};

}  // namespace avq

#endif
