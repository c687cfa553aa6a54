// A block's bytes as a fetch sees them: on pages that are not next to each other, of which one at a
// time is at hand.
#ifndef AVQ_CORE_BASE_PAGED_BYTES_H
#define AVQ_CORE_BASE_PAGED_BYTES_H

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/avq_fetch.h"
#include "core/base/bytes.h"

namespace avq {

// Any call may turn to another page, so what it returns is valid only until the next call. Offsets
// count from the block's first byte, and bytes beyond its last count as corruption.
class PagedBytes {
 public:
  void Attach(const AvqPages& pages);

  // Has AVQ_READ_SLACK bytes after it. Bytes that cross the end of a page are copied.
  Bytes Read(size_t offset, size_t size) {
    const size_t within = offset - window_begin_;
    if (within < window_roomy_ && size <= window_roomy_ - within) return {window_ + within, size};
    return ReadElsewhere(offset, size);
  }

  // From the offset to the end of its page or of the block, with no slack. It is never empty.
  Bytes Run(size_t offset) {
    if (offset - window_begin_ >= window_size_) TurnTo(offset, offset);
    return {window_ + (offset - window_begin_), window_size_ - (offset - window_begin_)};
  }

  // Lets the cache misses for two places overlap, with each other and with turning to the first.
  void Prefetch(size_t offset, size_t also) {
    if (offset - window_begin_ >= window_size_) TurnTo(offset, also);
    __builtin_prefetch(window_ + (offset - window_begin_));
    if (also - window_begin_ < window_size_) __builtin_prefetch(window_ + (also - window_begin_));
  }

  void Copy(size_t offset, size_t size, uint8_t* to);

  template <typename T>
  T Get(size_t offset) {
    return Load<T>(Read(offset, sizeof(T)).data());
  }

 private:
  void TurnTo(size_t offset, size_t also);
  Bytes ReadElsewhere(size_t offset, size_t size);

  AvqPages pages_{};
  // The block's bytes on the page at hand, and how many of them have slack after them there.
  const uint8_t* window_ = nullptr;
  size_t window_begin_ = 0;
  size_t window_size_ = 0;
  size_t window_roomy_ = 0;
  std::vector<uint8_t> joined_;
};

// A stretch of paged bytes, whose offsets count from its own start.
class PagedSpan {
 public:
  PagedSpan(PagedBytes& bytes, size_t begin, size_t size)
      : bytes_(&bytes), begin_(begin), size_(size) {}

  size_t size() const { return size_; }

  // These are as in PagedBytes, but keep within the span.
  Bytes Read(size_t offset, size_t size) const {
    Check(offset, size);
    return bytes_->Read(begin_ + offset, size);
  }
  Bytes Run(size_t offset) const {
    Check(offset, 1);
    const Bytes run = bytes_->Run(begin_ + offset);
    return run.first(std::min(run.size(), size_ - offset));
  }
  void Copy(size_t offset, size_t size, uint8_t* to) const {
    Check(offset, size);
    bytes_->Copy(begin_ + offset, size, to);
  }

  void Prefetch(size_t offset, size_t also) const {
    if (offset < size_) bytes_->Prefetch(begin_ + offset, begin_ + also);
  }

  // For numbers whose length is not known yet: as many bytes as the span has, up to `most`.
  ByteReader Peek(size_t offset, size_t most) const {
    Check(offset, 0);
    return ByteReader(bytes_->Read(begin_ + offset, std::min(most, size_ - offset)));
  }

  PagedSpan From(size_t offset) const {
    Check(offset, 0);
    return {*bytes_, begin_ + offset, size_ - offset};
  }
  PagedSpan First(size_t size) const {
    Check(0, size);
    return {*bytes_, begin_, size};
  }

 private:
  void Check(size_t offset, size_t size) const {
    CheckIntact(offset <= size_ && size <= size_ - offset, "coded data ends too early");
  }

  PagedBytes* bytes_;
  size_t begin_;
  size_t size_;
};

}  // namespace avq

#endif
