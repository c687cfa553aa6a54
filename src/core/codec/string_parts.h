// What the string codecs share, so that one routine serves both their scans and their fetches.
#ifndef AVQ_CORE_CODEC_STRING_PARTS_H
#define AVQ_CORE_CODEC_STRING_PARTS_H

#include "core/base/paged_bytes.h"
#include "core/codec/packing.h"

namespace avq {

// Bytes that lie together in memory, behind the interface of PagedSpan.
class JoinedSpan {
 public:
  explicit JoinedSpan(Bytes bytes) : bytes_(bytes) {}

  size_t size() const { return bytes_.size(); }
  Bytes Read(size_t offset, size_t size) const {
    CheckIntact(offset <= bytes_.size() && size <= bytes_.size() - offset,
                "coded data ends too early");
    return bytes_.subspan(offset, size);
  }
  void Copy(size_t offset, size_t size, uint8_t* to) const {
    std::ranges::copy(Read(offset, size), to);
  }
  ByteReader Peek(size_t offset, size_t most) const {
    return ByteReader(Read(offset, std::min(most, bytes_.size() - offset)));
  }

 private:
  Bytes bytes_;
};

// Writes where some parts end, when the first starts at 0: a byte for a width, and fields of it.
inline void WriteEnds(Ints ends, ByteWriter& out) {
  const uint32_t width = ends.empty() ? 0 : BitWidth(ends.back());
  out.Byte(width);
  WriteFields(ends, width, 0, out);
}

// Reads what WriteEnds wrote at some offset of a PagedSpan or JoinedSpan.
template <typename Span>
class Ends {
 public:
  Ends(Span span, size_t offset, uint32_t count)
      : span_(span), fields_(offset + 1), width_(span.Read(offset, 1)[0]), count_(count) {
    CheckIntact(width_ <= 28, "packed fields are too wide");
  }

  // The offset of what follows the table.
  size_t after() const { return fields_ + FieldBytes(count_, width_); }

  Extent operator[](uint32_t part) const {
    AVQ_ASSERT(part < count_);
    const size_t bit = size_t{part == 0 ? 0 : part - 1} * width_;
    const size_t size = FieldBytes(part + 1, width_) - bit / 8;
    const uint64_t both = Load<uint64_t>(span_.Read(fields_ + bit / 8, size).data()) >> bit % 8;
    const auto first = static_cast<uint32_t>(both) & LowMask(width_);
    if (part == 0) return {0, first};
    const auto second = static_cast<uint32_t>(both >> width_) & LowMask(width_);
    CheckIntact(first <= second, "offsets are out of order");
    return {first, second};
  }

  // Fills in the ends of all parts.
  void ReadAll(uint32_t* ends) const {
    ActiveKernels().unpack(span_.Read(fields_, after() - fields_).data(), width_, 0,
                           {ends, count_});
  }

 private:
  Span span_;
  size_t fields_;
  uint32_t width_;
  uint32_t count_;
};

}  // namespace avq

#endif
