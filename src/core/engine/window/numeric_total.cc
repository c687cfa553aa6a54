#include "core/engine/window/numeric_total.h"

namespace avq::engine {
namespace {

// big_decimal.h describes the server's form.
constexpr uint32_t kSpecial = 0xC000;
constexpr uint32_t kSpecialShift = 12;
constexpr uint32_t kShortForm = 0x8000;
constexpr uint32_t kShortNegative = 0x2000;
constexpr uint32_t kLongNegative = 0x4000;

}  // namespace

void NumericTotal::Clear() {
  parts_.clear();
  large_sum_.Clear();
  large_count_ = 0;
  special_counts_ = {};
}

NumericTotal::Part& NumericTotal::PartWith(uint32_t scale) {
  for (Part& part : parts_)
    if (part.scale == scale) return part;
  return parts_.emplace_back(Part{scale, 0, 0});
}

void NumericTotal::AddLarge(Datum numeric, int sign) {
  const Bytes contents = Contents(numeric);
  CheckIntact(contents.size() >= 2, "a numeric is too short");
  const uint32_t header = Load<uint16_t>(contents.data());
  large_count_ += sign;
  if ((header & kSpecial) == kSpecial) {
    special_counts_[header >> kSpecialShift & 3] += sign;
    return;
  }
  const bool is_short = (header & kShortForm) != 0;
  PartWith(is_short ? header >> 7 & 0x3F : header & ~kSpecial).count += sign;
  if (sign < 0) {
    scratch_.Clear();
    uint8_t* negated = scratch_.StartVarlena(contents.size(), numeric);
    std::ranges::copy(contents, negated);
    Store(negated, static_cast<uint16_t>(header ^ (is_short ? kShortNegative : kLongNegative)));
  }
  large_sum_.Add(numeric);
}

void NumericTotal::Add(uint64_t word, int sign) {
  if (IsInline(word)) {
    Part& part = PartWith(InlineValue(word).scale);
    part.count += sign;
    part.inline_sum += InlineValue(word).scaled * sign;
  } else {
    AddLarge(word, sign);
  }
  if (sign < 0) std::erase_if(parts_, [](const Part& part) { return part.count == 0; });
}

uint64_t NumericTotal::Result(int64_t divisor, Arena& arena) {
  if (divisor == 0 && large_count_ == 0 && parts_.size() == 1) {
    const auto scaled = static_cast<int64_t>(parts_[0].inline_sum);
    if (scaled == parts_[0].inline_sum && FitsInline(scaled))
      return InlineWord({scaled, parts_[0].scale});
  }
  scratch_.Clear();
  result_ = large_sum_;
  uint32_t scale = 0;
  for (const Part& part : parts_) {
    if (part.inline_sum != 0) result_.Add(part.inline_sum, part.scale);
    scale = std::max(scale, part.scale);
  }
  result_.SetDisplayScale(scale);
  for (uint32_t kind = 0; kind < special_counts_.size(); ++kind) {
    if (special_counts_[kind] == 0) continue;
    Datum special = 0;
    Store(scratch_.StartVarlena(2, special),
          static_cast<uint16_t>(kSpecial | kind << kSpecialShift));
    result_.Add(special);
  }
  if (divisor > 0) result_.Divide(divisor);
  return PackNumeric(result_.Write(scratch_), arena);
}

}  // namespace avq::engine
