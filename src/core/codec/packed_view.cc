#include "core/codec/packed_view.h"

namespace avq {

ExceptionsView::ExceptionsView(ByteReader& in, size_t value_count)
    : count_(in.Varint(static_cast<uint32_t>(value_count))) {
  if (count_ == 0) return;
  place_width_ = PlaceWidth(value_count);
  high_width_ = in.Varint(32);
  places_ = in.Take(FieldBytes(count_, place_width_)).data();
  highs_ = in.Take(FieldBytes(count_, high_width_)).data();
}

uint32_t ExceptionsView::FirstFrom(uint32_t place) const {
  uint32_t first = 0;
  for (uint32_t left = count_; left > 0;) {
    const uint32_t half = left / 2;
    first += FieldAt(places_, place_width_, first + half) < place ? left - half : 0;
    left = half;
  }
  return first;
}

PackedView::PackedView(ByteReader& in, size_t count) : count_(count) {
  AVQ_ASSERT(count <= kVectorSize);
  if (count == 0) return;
  head_ = PackedHead::Read(in);
  fields_ = in.Take(FieldBytes(count, head_.width)).data();
  if (head_.has_exceptions) exceptions_ = ExceptionsView(in, count);
}

}  // namespace avq
