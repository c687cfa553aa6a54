#include "core/document/shapes.h"

#include "core/encode/numbering.h"

namespace avq {
namespace {

// The string codecs make one token of a shorter list.
constexpr size_t kMinSize = 16;
constexpr uint32_t kMinCount = 16;
// Every fetch reads the whole outline.
constexpr size_t kMaxText = size_t{12} * 1024;
constexpr size_t kSlots = 4096;

}  // namespace

std::optional<uint32_t> Shapes::PlaceOf(Bytes keys) {
  if (keys.size() < kMinSize) return std::nullopt;
  slots_.resize(kSlots);
  const uint64_t hash = StringKey(keys).Hash();
  Slot& slot = slots_[hash % kSlots];
  if (slot.size > 0) {
    if (!std::ranges::equal(text().subspan(slot.place, slot.size), keys)) return std::nullopt;
    return slot.place;
  }
  slot.count = slot.hash == hash ? slot.count + 1 : 1;
  slot.hash = hash;
  if (slot.count < kMinCount || text_.size() + keys.size() > kMaxText) return std::nullopt;
  slot.place = static_cast<uint32_t>(text_.size());
  slot.size = static_cast<uint32_t>(keys.size());
  text_.Append(keys);
  return slot.place;
}

}  // namespace avq
