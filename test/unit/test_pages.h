// Lays bytes out on pages, for the code that fetches values from them.
#ifndef AVQ_TEST_UNIT_TEST_PAGES_H
#define AVQ_TEST_UNIT_TEST_PAGES_H

#include <algorithm>
#include <cstdint>
#include <set>
#include <vector>

#include "core/avq_fetch.h"
#include "core/base/bytes.h"

namespace avq::test {

// Each turn gives a new copy of the page, with no slack, and spoils the copy before it. So a reader
// that keeps a pointer for too long gets wrong bytes, or trips the address sanitizer.
class TestPages {
 public:
  TestPages(Bytes bytes, uint32_t start) : image_(start), start_(start), size_(bytes.size()) {
    image_.insert(image_.end(), bytes.begin(), bytes.end());
    image_.resize((image_.size() / AVQ_PAGE_BYTES + 1) * AVQ_PAGE_BYTES);
  }

  AvqPages pages() { return {TurnTo, this, start_, static_cast<uint32_t>(size_)}; }

  std::set<uint32_t> touched;

 private:
  static const uint8_t* TurnTo(void* owner, uint32_t page, uint32_t /*soon*/,
                               uint32_t /*also_soon*/) {
    auto& self = *static_cast<TestPages*>(owner);
    const uint8_t* from = &self.image_.at(size_t{page} * AVQ_PAGE_BYTES);
    std::ranges::fill(self.at_hand_, 0xA5);
    self.at_hand_ = std::vector<uint8_t>(from, from + AVQ_PAGE_BYTES);
    self.touched.insert(page);
    return self.at_hand_.data();
  }

  std::vector<uint8_t> image_;
  std::vector<uint8_t> at_hand_;
  uint32_t start_;
  size_t size_;
};

}  // namespace avq::test

#endif
