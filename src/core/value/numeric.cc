#include "core/value/numeric.h"

#include "core/base/assert.h"
#include "core/value/varlena.h"

namespace avq {
namespace {

constexpr size_t kHeaderSize = 3;
constexpr size_t kMaxDigits = 6;
constexpr uint32_t kBase = 10000;
constexpr uint32_t kFormMask = 0xC000;
constexpr uint32_t kCompactForm = 0x8000;
constexpr uint32_t kNegative = 0x2000;
constexpr uint32_t kWeightMask = 0x7F;

// Dividing by constants avoids the processor's slow division.
uint64_t DropDecimals(uint64_t value, uint32_t decimals) {
  switch (decimals) {
    case 0:
      return value;
    case 1:
      return value / 10;
    case 2:
      return value / 100;
    default:
      return value / 1000;
  }
}

}  // namespace

bool ParseNumeric(Bytes value, uint32_t scale, int64_t& scaled) {
  if (value.size() < kHeaderSize || value.size() > kHeaderSize + 2 * kMaxDigits ||
      value.size() % 2 == 0 || value[0] != ShortHeader(value.size())) {
    return false;
  }
  const uint32_t word = Load<uint16_t>(&value[1]);
  if ((word & kFormMask) != kCompactForm || DisplayScale(value) > scale) return false;
  const size_t count = (value.size() - kHeaderSize) / 2;
  scaled = 0;
  if (count == 0) return (word & (kNegative | kWeightMask)) == 0;

  const auto digit = [&](size_t i) {
    return uint32_t{Load<uint16_t>(&value[kHeaderSize + 2 * i])};
  };
  int64_t leading = 0;
  for (size_t i = 0; i + 1 < count; ++i) {
    if (digit(i) >= kBase || leading >= INT64_MAX / kBase) return false;
    leading = leading * kBase + digit(i);
  }
  const uint32_t last = digit(count - 1);
  if (digit(0) == 0 || last == 0 || last >= kBase) return false;

  // The power of ten that the last digit has in the result. It may hold decimals past the scale.
  const int weight = static_cast<int>(word & 0x3F) - static_cast<int>(word & 0x40);
  const int power = 4 * (weight + 1 - static_cast<int>(count)) + static_cast<int>(scale);
  if (power < -3 || power > static_cast<int>(kMaxScale)) return false;
  const uint32_t dropped = std::max(-power, 0);
  const auto kept = static_cast<int64_t>(DropDecimals(last, dropped));
  if (kept * kPowersOfTen[dropped] != last ||
      __builtin_mul_overflow(leading, kPowersOfTen[4 - dropped], &scaled) ||
      __builtin_add_overflow(scaled, kept, &scaled) ||
      __builtin_mul_overflow(scaled, kPowersOfTen[std::max(power, 0)], &scaled)) {
    return false;
  }
  if ((word & kNegative) != 0) scaled = -scaled;
  return true;
}

size_t WriteNumeric(int64_t scaled, uint32_t scale, uint32_t display_scale, uint8_t* out) {
  AVQ_ASSERT(scale <= kMaxScale && display_scale <= scale);
  const uint64_t magnitude = scaled < 0 ? 0 - static_cast<uint64_t>(scaled) : scaled;
  // Digits are shifted in from the last, so the first ends up lowest.
  unsigned __int128 digits = 0;
  size_t count = 0;
  int weight = -static_cast<int>(scale / 4) - 1;
  const auto prepend = [&](uint64_t digit) {
    digits = digits << 16 | digit;
    count += digits != 0 ? 1 : 0;
  };
  const uint32_t odd_decimals = scale % 4;
  uint64_t rest = DropDecimals(magnitude, odd_decimals);
  prepend((magnitude - rest * kPowersOfTen[odd_decimals]) * kPowersOfTen[4 - odd_decimals]);
  for (; rest != 0; rest /= kBase, ++weight) prepend(rest % kBase);

  const size_t size = kHeaderSize + 2 * count;
  const uint32_t word = kCompactForm | (scaled < 0 ? kNegative : 0) | display_scale << 7 |
                        (count == 0 ? 0 : static_cast<uint32_t>(weight) & kWeightMask);
  out[0] = ShortHeader(size);
  Store(out + 1, static_cast<uint16_t>(word));
  Store(out + kHeaderSize, static_cast<uint64_t>(digits));
  Store(out + kHeaderSize + 8, static_cast<uint32_t>(digits >> 64));
  return size;
}

}  // namespace avq
