#include "core/engine/data/big_decimal.h"

#include "core/value/numeric.h"

namespace avq::engine {
namespace {

constexpr int64_t kBase = 10000;
constexpr uint32_t kFormMask = 0xC000;
constexpr uint32_t kShortForm = 0x8000;
constexpr uint32_t kShortNegative = 0x2000;
constexpr uint32_t kLongNegative = 0x4000;
constexpr uint32_t kNaN = 0xC000;
constexpr uint32_t kInfinity = 0xD000;
constexpr uint32_t kNegativeInfinity = 0xF000;

struct Parts {
  uint32_t special = 0;
  bool negative = false;
  int scale = 0;
  int weight = 0;
  Bytes digits;

  int count() const { return static_cast<int>(digits.size() / 2); }
  int64_t digit(int index) const { return Load<uint16_t>(&digits[2 * index]); }
  // Orders the kinds of value; finite ones other than 0 need a closer look.
  int rank() const {
    if (special != 0) return special == kNaN ? 3 : special == kInfinity ? 2 : -2;
    return count() == 0 ? 0 : negative ? -1 : 1;
  }
};

Parts PartsOf(Datum numeric) {
  const Bytes bytes = Contents(numeric);
  CheckIntact(bytes.size() >= 2, "a numeric is too short");
  const uint32_t word = Load<uint16_t>(bytes.data());
  if ((word & kFormMask) == kFormMask) return {.special = word & 0xF000, .digits = {}};
  if ((word & kFormMask) == kShortForm) {
    return {0, (word & kShortNegative) != 0, static_cast<int>(word >> 7 & 0x3F),
            static_cast<int>(word & 0x3F) - static_cast<int>(word & 0x40), bytes.subspan(2)};
  }
  CheckIntact(bytes.size() >= 4, "a numeric is too short");
  return {0, (word & kLongNegative) != 0, static_cast<int>(word & ~kFormMask),
          Load<int16_t>(&bytes[2]), bytes.subspan(4)};
}

int DigitsFor(int decimals) { return (decimals + 3) / 4; }

}  // namespace

int CompareNumerics(Datum left_datum, Datum right_datum) {
  const Parts left = PartsOf(left_datum);
  const Parts right = PartsOf(right_datum);
  if (left.rank() != right.rank()) return left.rank() < right.rank() ? -1 : 1;
  if (left.special != 0 || left.count() == 0) return 0;

  int64_t excess = left.weight - right.weight;
  for (int i = 0; excess == 0 && i < std::min(left.count(), right.count()); ++i)
    excess = left.digit(i) - right.digit(i);
  if (excess == 0) excess = left.count() - right.count();
  return left.rank() * ((excess > 0) - (excess < 0));
}

bool ParseScaled(Datum numeric, ScaledValue& value) {
  // The most digits that can fit 64 bits, with the decimals of the last that lie past the scale.
  constexpr int kMostDigits = 6;
  const Parts parts = PartsOf(numeric);
  const int all_digits = parts.weight + 1 + DigitsFor(parts.scale);
  if (parts.special != 0 || parts.scale > static_cast<int>(kMaxScale)) return false;
  value = {0, static_cast<uint32_t>(parts.scale)};
  if (parts.count() == 0) return true;
  if (all_digits > kMostDigits || parts.count() > all_digits) return false;

  const int64_t spare = kPowersOfTen[4 * DigitsFor(parts.scale) - parts.scale];
  const auto digit = [&](int index) { return index < parts.count() ? parts.digit(index) : 0; };
  Int128 whole = 0;
  for (int i = 0; i + 1 < all_digits; ++i) whole = whole * kBase + digit(i);
  const auto last = static_cast<uint32_t>(digit(all_digits - 1));
  whole = whole * (static_cast<uint32_t>(kBase) / static_cast<uint32_t>(spare)) +
          last / static_cast<uint32_t>(spare);
  value.scaled = static_cast<int64_t>(parts.negative ? -whole : whole);
  return whole <= INT64_MAX;
}

void BigDecimal::Clear() {
  digits_.clear();
  scale_ = 0;
  negative_ = is_nan_ = has_infinity_ = has_negative_infinity_ = false;
}

void BigDecimal::AddDigit(int power, int64_t digit) {
  if (digits_.empty()) lowest_ = power;
  if (power < lowest_) {
    digits_.insert(digits_.begin(), lowest_ - power, 0);
    lowest_ = power;
  }
  const auto index = static_cast<size_t>(power - lowest_);
  if (index >= digits_.size()) digits_.resize(index + 1);
  digits_[index] += negative_ ? -digit : digit;
}

void BigDecimal::Add(Datum numeric) {
  const Parts parts = PartsOf(numeric);
  is_nan_ |= parts.special == kNaN;
  has_infinity_ |= parts.special == kInfinity;
  has_negative_infinity_ |= parts.special == kNegativeInfinity;
  scale_ = std::max(scale_, parts.scale);
  for (int i = parts.count(); i-- > 0;)
    AddDigit(parts.weight - i, parts.negative ? -parts.digit(i) : parts.digit(i));
}

void BigDecimal::Add(Int128 scaled, uint32_t scale) {
  const int decimals = static_cast<int>(scale);
  const int64_t spare = kPowersOfTen[4 * DigitsFor(decimals) - decimals];
  int power = -DigitsFor(decimals);
  scale_ = std::max(scale_, decimals);
  for (; scaled != static_cast<int64_t>(scaled); scaled /= kBase)
    AddDigit(power++, static_cast<int64_t>(scaled % kBase) * spare);
  for (auto rest = static_cast<int64_t>(scaled); rest != 0; rest /= kBase)
    AddDigit(power++, rest % kBase * spare);
}

void BigDecimal::Normalize() {
  int64_t carry = 0;
  for (int64_t& digit : digits_) {
    const int64_t sum = digit + carry;
    carry = sum / kBase - (sum % kBase < 0 ? 1 : 0);
    digit = sum - carry * kBase;
  }
  if (carry < 0) {
    digits_.push_back(carry);
    for (int64_t& digit : digits_) digit = -digit;
    negative_ = !negative_;
    return Normalize();
  }
  for (; carry > 0; carry /= kBase) digits_.push_back(carry % kBase);
  while (!digits_.empty() && digits_.back() == 0) digits_.pop_back();
  const auto first = std::ranges::find_if(digits_, [](int64_t digit) { return digit != 0; });
  lowest_ += static_cast<int>(first - digits_.begin());
  digits_.erase(digits_.begin(), first);
  negative_ &= !digits_.empty();
}

void BigDecimal::DropTrailingZeros() {
  Normalize();
  scale_ = digits_.empty() ? 0 : std::max(-4 * lowest_, 0);
  for (int64_t last = scale_ > 0 ? digits_[0] : 1; last % 10 == 0; last /= 10) --scale_;
}

// The server wants 16 significant digits, by a guess from the leading digits, and 1,000 at most.
int BigDecimal::QuotientScale(int64_t divisor) const {
  int power = weight();
  for (; divisor >= kBase; divisor /= kBase) --power;
  if ((digits_.empty() ? 0 : digits_.back()) <= divisor) --power;
  return std::min(std::max(16 - 4 * power, scale_), 1000);
}

// Halves go away from zero. The digits must be normal, but for zeros at their ends.
void BigDecimal::Round(int scale) {
  const int power = -DigitsFor(scale + 1);
  const int64_t unit = kPowersOfTen[-4 * power - scale];
  AVQ_ASSERT(lowest_ <= power);
  const auto index = static_cast<size_t>(power - lowest_);
  digits_.resize(std::max(digits_.size(), index + 1));
  std::fill_n(digits_.begin(), index, 0);
  digits_[index] = (digits_[index] + unit / 2) / unit * unit;
  scale_ = scale;
}

void BigDecimal::Divide(int64_t divisor) {
  AVQ_ASSERT(divisor > 0);
  Normalize();
  const int scale = QuotientScale(divisor);
  AddDigit(-DigitsFor(scale + 1), 0);
  int64_t rest = 0;
  for (size_t i = digits_.size(); i-- > 0;) {
    const Int128 part = Int128{rest} * kBase + digits_[i];
    digits_[i] = part <= INT64_MAX ? static_cast<int64_t>(part) / divisor
                                   : static_cast<int64_t>(part / divisor);
    rest = static_cast<int64_t>(part - Int128{digits_[i]} * divisor);
  }
  Round(scale);
}

Datum BigDecimal::Write(Arena& arena) {
  Datum datum = 0;
  if (is_nan_ || has_infinity_ || has_negative_infinity_) {
    const bool is_nan = is_nan_ || has_infinity_ == has_negative_infinity_;
    const uint32_t word = is_nan ? kNaN : has_infinity_ ? kInfinity : kNegativeInfinity;
    Store(arena.StartVarlena(2, datum), static_cast<uint16_t>(word));
    return datum;
  }

  Normalize();
  if (weight() > INT16_MAX) Fail(AVQ_NUMERIC_OVERFLOW, "a numeric is too large");
  const bool is_short = scale_ < 64 && weight() >= -64 && weight() < 64;
  uint8_t* to = arena.StartVarlena(2 * (digits_.size() + (is_short ? 1 : 2)), datum);
  const auto put = [&](int64_t word) {
    Store(std::exchange(to, to + 2), static_cast<uint16_t>(word));
  };
  if (is_short) {
    put(kShortForm | (negative_ ? kShortNegative : 0) | scale_ << 7 | (weight() & 0x7F));
  } else {
    put((negative_ ? kLongNegative : 0) | scale_);
    put(weight());
  }
  for (size_t i = digits_.size(); i-- > 0;) put(digits_[i]);
  return datum;
}

}  // namespace avq::engine
