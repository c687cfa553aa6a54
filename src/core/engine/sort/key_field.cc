#include "core/engine/sort/key_field.h"

#include <numeric>

#include "core/engine/data/packed_numeric.h"
#include "core/engine/host.h"
#include "core/engine/sort/value_order.h"
#include "core/value/numeric.h"

namespace avq::engine {
namespace {

// The greatest common divisor of some numbers. Timestamps are often whole seconds apart, which
// saves 20 bits. Testing a number takes one multiplication.
struct CommonStep {
  uint64_t step = 0;
  uint64_t inverse = 1;
  uint64_t most = 0;  // the highest quotient
  int zeros = 0;

  void Add(uint64_t number) {
    if (std::rotr(number * inverse, zeros) <= most) return;
    step = std::gcd(step, number);
    zeros = std::countr_zero(step);
    most = UINT64_MAX / step;
    // Newton's method doubles the correct bits, of which an odd number has three as its own
    // inverse.
    const uint64_t odd = inverse = step >> zeros;
    for (int i = 0; i < 5; ++i) inverse *= 2 - odd * inverse;
  }
};

}  // namespace

template <typename Visit>
void KeyField::WithNumbers(Visit visit) const {
  const uint64_t* words = values_.words;
  switch (source_) {
    case Source::kNulls:
      return visit([values = values_, type = type_](uint32_t place) -> int64_t {
        return values.IsNullAt(type, place) ? 1 : 0;
      });
    case Source::kIntegers:
      return visit([=](uint32_t place) { return static_cast<int64_t>(words[place]); });
    case Source::kFloats:
      return visit(
          [=, length = type_.length](uint32_t place) { return FloatRank(words[place], length); });
    case Source::kDecimals:
      return visit([=, scale = scale_](uint32_t place) {
        const ScaledValue value = InlineValue(words[place]);
        return value.scaled * kPowersOfTen[scale - value.scale];
      });
    case Source::kRanks:
      return visit([ranks = ranks_.data()](uint32_t place) -> int64_t { return ranks[place]; });
  }
}

bool KeyField::ChooseScale(uint32_t rows) {
  uint32_t least = kMaxScale;
  int64_t magnitudes = 0;
  for (const uint64_t word : std::span(values_.words, rows)) {
    if (word == 0) continue;
    if (!IsInline(word)) return false;
    const ScaledValue value = InlineValue(word);
    least = std::min(least, value.scale);
    scale_ = std::max(scale_, value.scale);
    magnitudes |= std::abs(value.scaled);
  }
  return least >= scale_ || magnitudes <= INT64_MAX / kPowersOfTen[scale_ - least];
}

void KeyField::Measure(uint32_t rows, bool descending) {
  CheckInterrupts();
  int64_t lowest = INT64_MAX;
  int64_t highest = INT64_MIN;
  CommonStep common;
  WithNumbers([&, values = values_, type = type_, skips = source_ != Source::kNulls](auto number) {
    int64_t low = INT64_MAX;
    int64_t high = INT64_MIN;
    for (uint32_t row = 0; row < rows; ++row) {
      if (skips && values.IsNullAt(type, row)) continue;
      low = std::min(low, number(row));
      high = std::max(high, number(row));
    }
    CommonStep found;
    for (uint32_t row = 0; low < high && found.step != 1 && row < rows; ++row) {
      if (!skips || !values.IsNullAt(type, row))
        found.Add(static_cast<uint64_t>(number(row)) - static_cast<uint64_t>(low));
    }
    std::tie(lowest, highest, common) = std::tie(low, high, found);
  });
  if (lowest >= highest) return;
  flip_ = descending ? UINT64_MAX : 0;
  base_ = static_cast<uint64_t>(descending ? highest : lowest) ^ flip_;
  inverse_ = common.inverse;
  zeros_ = static_cast<uint32_t>(common.zeros);
  bits_ = BitWidth((static_cast<uint64_t>(highest) - static_cast<uint64_t>(lowest)) / common.step);
}

KeyField KeyField::OfNulls(const SortKey& key, WordView values, uint32_t rows) {
  KeyField field(Source::kNulls, key.type, values);
  if (!key.type.by_value || values.nulls != nullptr) field.Measure(rows, key.nulls_first);
  return field;
}

std::optional<KeyField> KeyField::OfValues(const SortKey& key, WordView values, uint32_t rows,
                                           uint32_t most_distinct) {
  KeyField field(Source::kRanks, key.type, values);
  const AvqKind kind = key.server == nullptr ? key.type.kind : AVQ_KIND_OPAQUE;
  if (kind == AVQ_KIND_INTEGER) {
    field.source_ = Source::kIntegers;
  } else if (kind == AVQ_KIND_FLOAT) {
    field.source_ = Source::kFloats;
  } else if (kind == AVQ_KIND_NUMERIC && field.ChooseScale(rows)) {
    field.source_ = Source::kDecimals;
  } else if (!RankValues(key, values, rows, most_distinct, field.ranks_)) {
    return std::nullopt;
  }
  field.Measure(rows, key.descending);
  return field;
}

void KeyField::Append(uint32_t skipped, uint32_t count, ItemForm form, Items items) const {
  AVQ_ASSERT(count > 0 && count <= form.key_bits() && skipped + count <= bits_);
  WithNumbers([=, flip = flip_, base = base_, inverse = inverse_, zeros = zeros_,
               left = 64 - bits_ + skipped](auto number) {
    for (uint64_t& item : items) {
      const uint64_t offset = (static_cast<uint64_t>(number(form.Place(item))) ^ flip) - base;
      const uint64_t part = (offset >> zeros) * inverse << left >> (64 - count);
      item = form.WithKey(item, form.Key(item) << count | part);
    }
  });
}

}  // namespace avq::engine
