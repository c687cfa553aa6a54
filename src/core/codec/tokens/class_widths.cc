#include "core/codec/tokens/class_widths.h"

#include <numeric>

namespace avq::tokens {
namespace {

constexpr uint32_t kMaxWidth = 15;

class Chooser {
 public:
  explicit Chooser(Ints uses) : before_(uses.size() + 1) {
    std::inclusive_scan(uses.begin(), uses.end(), before_.begin() + 1, std::plus(), uint64_t{0});
  }

  // Gives each class about an equal share of the uses that are left.
  ClassWidths Guess() const {
    ClassWidths widths{};
    size_t first = 0;
    for (uint32_t i = 0; i < kClasses; ++i) {
      const uint64_t share = (before_.back() - UsesBefore(first)) / (kClasses - i);
      const uint64_t enough = i + 1 == kClasses ? share : share * 7 / 10;
      while (UsesBefore(first + (size_t{1} << widths[i])) - UsesBefore(first) < enough) ++widths[i];
      first += size_t{1} << widths[i];
    }
    return widths;
  }

  // Widens one class, narrows one, or both, if that saves bits.
  bool Improve(ClassWidths& widths) const {
    const ClassWidths start = widths;
    uint64_t best = Bits(start);
    const auto begins_run = [&](uint32_t i) {
      return i == 0 || i == kClasses || start[i] != start[i - 1];
    };
    for (uint32_t wider = 0; wider <= kClasses; ++wider) {
      for (uint32_t narrower = 0; narrower <= kClasses && begins_run(wider); ++narrower) {
        if (!begins_run(narrower)) continue;
        ClassWidths tried = start;
        if (wider > 0 && tried[wider - 1] < kMaxWidth) ++tried[wider - 1];
        if (narrower < kClasses && tried[narrower] > 0) --tried[narrower];
        std::ranges::sort(tried);
        if (const uint64_t bits = Bits(tried); bits < best) {
          best = bits;
          widths = tried;
        }
      }
    }
    return widths != start;
  }

 private:
  uint64_t UsesBefore(size_t token) const { return before_[std::min(token, before_.size() - 1)]; }

  uint64_t Bits(const ClassWidths& widths) const {
    uint64_t bits = 0;
    size_t first = 0;
    for (const uint32_t width : widths) {
      bits += width * (UsesBefore(first + (size_t{1} << width)) - UsesBefore(first));
      first += size_t{1} << width;
    }
    return first + 1 < before_.size() || first > kMaxNumbers ? UINT64_MAX : bits;
  }

  std::vector<uint64_t> before_;
};

}  // namespace

ClassWidths ChooseWidths(Ints uses) {
  AVQ_ASSERT(uses.size() <= kMaxTokens && (uses.empty() || uses.back() > 0));
  const Chooser chooser(uses);
  ClassWidths widths = chooser.Guess();
  while (chooser.Improve(widths)) continue;
  return widths;
}

}  // namespace avq::tokens
