#include "core/base/paged_bytes.h"

#include <algorithm>

namespace avq {

void PagedBytes::Attach(const AvqPages& pages) {
  pages_ = pages;
  window_size_ = window_roomy_ = 0;
}

void PagedBytes::TurnTo(size_t offset, size_t also) {
  CheckIntact(offset < pages_.size, "a block ends too early");
  const auto page = static_cast<uint32_t>((pages_.start + offset) / AVQ_PAGE_BYTES);
  const size_t page_begin = size_t{page} * AVQ_PAGE_BYTES;
  const size_t skipped = page_begin < pages_.start ? pages_.start - page_begin : 0;
  const auto place_of = [&](size_t wanted) {
    return static_cast<uint32_t>(
        std::min<size_t>(pages_.start + wanted - page_begin, AVQ_PAGE_BYTES - 1));
  };

  window_size_ = window_roomy_ = 0;
  const uint8_t* bytes = pages_.turn_to(pages_.owner, page, place_of(offset), place_of(also));
  if (bytes == nullptr) Fail(AVQ_NO_PAGE, "a page of the block cannot be read");
  const size_t room = AVQ_PAGE_BYTES - skipped;
  window_ = bytes + skipped;
  window_begin_ = page_begin + skipped - pages_.start;
  window_size_ = std::min(room, pages_.size - window_begin_);
  window_roomy_ = std::min(window_size_, room - std::min<size_t>(room, AVQ_READ_SLACK));
}

void PagedBytes::Copy(size_t offset, size_t size, uint8_t* to) {
  while (size > 0) {
    const Bytes run = Run(offset);
    const size_t taken = std::min(size, run.size());
    to = std::copy_n(run.data(), taken, to);
    offset += taken;
    size -= taken;
  }
}

Bytes PagedBytes::ReadElsewhere(size_t offset, size_t size) {
  CheckIntact(offset <= pages_.size && size <= pages_.size - offset, "a block ends too early");
  if (size > 0) {
    const Bytes run = Run(offset);
    if (offset - window_begin_ + size <= window_roomy_) return run.first(size);
  }
  if (joined_.size() < size + AVQ_READ_SLACK) joined_.resize(size + AVQ_READ_SLACK);
  Copy(offset, size, joined_.data());
  return {joined_.data(), size};
}

}  // namespace avq
