#include "core/encode/range_builder.h"

#include <numeric>

#include "core/block/format.h"
#include "core/encode/draft.h"

namespace avq {
namespace {

// Marks rows that have no number. An integer with this value is an outlier, as is the largest: the
// two stand for infinite times, and would stretch the range of all the others.
constexpr int64_t kNoNumber = INT64_MIN;

bool ParseDecimal(NumberKind kind, Bytes value, uint32_t scale, int64_t& number) {
  if (kind == NumberKind::kNumeric) return ParseNumeric(value, scale, number);
  return FloatToDecimal(LoadSigned(value.data(), value.size()), scale, value.size(), number);
}

// Each decimal place costs every row, and each value that does not fit costs an outlier.
std::optional<uint32_t> ChooseScale(NumberKind kind, const Cells& cells) {
  constexpr double kBitsPerDecimal = 3.33;
  constexpr double kBitsPerOutlier = 96;
  const uint32_t present = cells.size() - cells.null_count();
  std::vector<Bytes> sample;
  for (const uint32_t row : SampleRows(cells.size(), 128 * (cells.size() / present))) {
    if (!cells.is_null(row)) sample.push_back(cells[row]);
  }
  std::optional<uint32_t> best;
  double best_cost = 0;
  for (uint32_t scale = 0; scale <= kMaxScale; ++scale) {
    size_t misfits = 0;
    int64_t number = 0;
    for (const Bytes value : sample) misfits += ParseDecimal(kind, value, scale, number) ? 0 : 1;
    const double cost = kBitsPerDecimal * scale * static_cast<double>(sample.size()) +
                        kBitsPerOutlier * static_cast<double>(misfits);
    // Outliers also keep queries off the range, so a scale that needs none may cost a little more.
    const double allowance =
        misfits == 0 ? 2 * kBitsPerDecimal * static_cast<double>(sample.size()) : 0;
    if (misfits <= sample.size() / 4 && (!best || cost < best_cost + allowance)) {
      best = scale;
      best_cost = cost;
    }
    if (misfits == 0) break;
  }
  return best;
}

std::optional<NumberRange> ChooseKind(const AvqColumnType& type, const Cells& cells) {
  if (type.hint == AVQ_HINT_NUMERIC && CanHold(NumberKind::kNumeric, type)) {
    const std::optional<uint32_t> scale = ChooseScale(NumberKind::kNumeric, cells);
    if (!scale) return std::nullopt;
    return NumberRange{NumberKind::kNumeric, *scale};
  }
  if (type.hint == AVQ_HINT_FLOAT && CanHold(NumberKind::kDecimalFloat, type)) {
    // With more places than this, a float's own bits are the shorter form.
    const uint32_t most_places = type.length == 4 ? 6 : 14;
    const std::optional<uint32_t> scale = ChooseScale(NumberKind::kDecimalFloat, cells);
    if (!scale || *scale > most_places) return NumberRange{NumberKind::kFloatBits};
    return NumberRange{NumberKind::kDecimalFloat, *scale};
  }
  if (!type.by_value) return std::nullopt;
  return NumberRange{};
}

template <typename Parse>
void ParseRows(const Cells& cells, BuiltRange& built, Parse parse) {
  uint64_t* numbers = built.codes.data();
  const uint32_t count = cells.size();
  for (uint32_t row = 0; row < count; ++row) {
    cells.PrefetchAfter(row);
    int64_t number = kNoNumber;
    if (!cells.is_null(row) &&
        (!parse(cells[row], row, number) || number == kNoNumber || number == INT64_MAX)) {
      number = kNoNumber;
      built.outlier_rows.push_back(uint32_t{row});
    }
    numbers[row] = number;
  }
}

void ParseNumbers(const Cells& cells, BuiltRange& built) {
  const NumberKind kind = built.range.kind;
  const uint32_t scale = built.range.scale;
  if (kind == NumberKind::kNumeric) {
    ParseRows(cells, built, [&](Bytes value, uint32_t row, int64_t& number) {
      if (!ParseNumeric(value, scale, number)) return false;
      if (DisplayScale(value) != scale) {
        built.scale_drops.resize(cells.size());
        built.scale_drops[row] = scale - DisplayScale(value);
      }
      return true;
    });
  } else if (kind == NumberKind::kDecimalFloat) {
    ParseRows(cells, built, [&](Bytes value, uint32_t /*row*/, int64_t& number) {
      return ParseDecimal(kind, value, scale, number);
    });
  } else {
    ParseRows(cells, built, [=](Bytes value, uint32_t /*row*/, int64_t& number) {
      number =
          value.size() == 4 ? Load<int32_t>(value.data()) : LoadSigned(value.data(), value.size());
      if (kind == NumberKind::kFloatBits) number = FlipNegativeFloat(number, value.size());
      return true;
    });
  }
}

// Divides multiples of the divisor by multiplying with its inverse modulo 2^64.
class ExactDivider {
 public:
  explicit ExactDivider(uint64_t divisor)
      : shift_(std::countr_zero(divisor)),
        inverse_(divisor >> shift_),
        most_(UINT64_MAX / divisor) {
    // Each round doubles the number of correct low bits.
    for (int round = 0; round < 5; ++round) inverse_ *= 2 - (divisor >> shift_) * inverse_;
  }

  uint64_t Divide(uint64_t multiple) const { return std::rotr(multiple * inverse_, shift_); }
  bool Divides(uint64_t value) const { return Divide(value) <= most_; }

 private:
  int shift_;
  uint64_t inverse_;
  uint64_t most_;
};

bool HasNumber(uint64_t parsed) { return static_cast<int64_t>(parsed) != kNoNumber; }

uint64_t CommonFactor(std::span<const uint64_t> numbers, uint64_t least, uint64_t spread) {
  if (spread == 0) return 1;
  uint64_t factor = spread;
  ExactDivider divider(factor);
  for (size_t i = 0; i < numbers.size() && factor > 1; ++i) {
    if (!HasNumber(numbers[i]) || divider.Divides(numbers[i] - least)) continue;
    factor = std::gcd(factor, numbers[i] - least);
    divider = ExactDivider(factor);
  }
  return factor;
}

}  // namespace

std::optional<BuiltRange> BuildRange(const AvqColumnType& type, const Cells& cells,
                                     RowArray<uint64_t>& scratch) {
  const std::optional<NumberRange> kind = ChooseKind(type, cells);
  if (!kind) return std::nullopt;
  scratch.resize(cells.size());
  BuiltRange built{*kind, scratch, {}, {}};
  ParseNumbers(cells, built);
  if (built.outlier_rows.size() + cells.null_count() == cells.size()) return std::nullopt;

  int64_t least = INT64_MAX;
  int64_t most = kNoNumber;
  for (const uint64_t number : built.codes) {
    least = std::min(least, HasNumber(number) ? static_cast<int64_t>(number) : INT64_MAX);
    most = std::max(most, static_cast<int64_t>(number));
  }
  const auto base = static_cast<uint64_t>(least);
  const uint64_t spread = static_cast<uint64_t>(most) - base;
  built.range.base = least;
  built.range.step = CommonFactor(built.codes, base, spread);
  const ExactDivider divider(built.range.step);
  built.range.max_offset = divider.Divide(spread);
  if (built.range.max_offset > kMaxRangeOffset) return std::nullopt;

  const uint64_t first_code = cells.null_count() > 0 ? 1 : 0;
  for (uint64_t& code : built.codes)
    code = HasNumber(code) ? first_code + divider.Divide(code - base) : 0;
  return built;
}

}  // namespace avq
