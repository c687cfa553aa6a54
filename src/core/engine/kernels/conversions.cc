#include "core/engine/kernels/conversions.h"

#include <charconv>
#include <cmath>
#include <limits>

#include "core/engine/kernels/numbers.h"

namespace avq::engine {
namespace {

// Takes only digits, at most 18 of them, with perhaps a minus before and a point between them.
std::optional<ScaledValue> ParsePlain(Bytes text) {
  const bool is_negative = !text.empty() && text[0] == '-';
  const Bytes rest = text.subspan(is_negative ? 1 : 0);
  if (rest.empty() || rest.size() > kMaxScale) return std::nullopt;
  ScaledValue value{0, 0};
  for (size_t i = 0; i < rest.size(); ++i) {
    if (rest[i] == '.' && value.scale == 0 && i > 0 && i + 1 < rest.size()) {
      value.scale = static_cast<uint32_t>(rest.size() - i - 1);
    } else if (rest[i] >= '0' && rest[i] <= '9') {
      value.scaled = 10 * value.scaled + (rest[i] - '0');
    } else {
      return std::nullopt;
    }
  }
  if (is_negative) value.scaled = -value.scaled;
  return value;
}

Datum NewNumeric(Call& call, Int128 scaled, uint32_t scale) {
  if (scale > kMaxScale || scaled != static_cast<int64_t>(scaled)) {
    auto& big = call.Kept<BigDecimal>();
    big.Clear();
    big.Add(scaled, scale);
    return big.Write(call.out().arena());
  }
  uint8_t* room = call.out().arena().Allocate(kMaxNumericSize);
  WriteNumeric(static_cast<int64_t>(scaled), scale, scale, room);
  return AddressDatum(room);
}

template <typename Float>
Datum ParseFloat(Bytes text) {
  const auto* first = reinterpret_cast<const char*>(text.data());
  Float value = 0;
  std::from_chars(first, first + text.size(), value);
  return DatumOf(value);
}

bool Parse(Call& call) {
  const Type type = call.out().type();
  return call.ForEachRow([&, strings = Strings(call[0])](uint32_t row) -> MaybeDatum {
    const std::optional<ScaledValue> value = ParsePlain(strings[row]);
    if (!value) return std::nullopt;
    if (type.kind == AVQ_KIND_NUMERIC) return NewNumeric(call, value->scaled, value->scale);
    if (type.kind == AVQ_KIND_FLOAT)
      return type.length == 4 ? ParseFloat<float>(strings[row]) : ParseFloat<double>(strings[row]);
    const bool fits =
        value->scale == 0 && Encloses(LimitsOf(type.length), {value->scaled, value->scaled});
    return fits ? MaybeDatum(value->scaled) : std::nullopt;
  });
}

bool Print(Call& call) {
  const bool are_integers = call[0].type().by_value;
  return call.ForEachRow([&, datums = call[0].plain_datums()](uint32_t row) -> MaybeDatum {
    ScaledValue value{static_cast<int64_t>(datums[row]), 0};
    if (!are_integers && !ParseScaled(datums[row], value)) return std::nullopt;
    return PrintScaled(call, value);
  });
}

// The server keeps as many digits as every float of the type can give back, less trailing zeros.
bool FloatsToNumerics(Call& call) {
  const int decimals = (call[0].type().length == 4 ? std::numeric_limits<float>::digits10
                                                   : std::numeric_limits<double>::digits10) -
                       1;
  Words room;
  return call.ForEachRow([&, datums = AsDoubles(call[0], room)](uint32_t row) -> MaybeDatum {
    const auto number = FloatOf<double>(datums[row]);
    if (std::isnan(number) || std::abs(number) > 1e18) return std::nullopt;
    std::array<char, 32> text;
    const char* end =
        std::to_chars(text.begin(), text.end(), number, std::chars_format::scientific, decimals)
            .ptr;
    const char* mark = std::find(text.cbegin(), end, 'e');
    int power = 0;
    std::from_chars(mark + (mark[1] == '+' ? 2 : 1), end, power);
    int64_t digits = ParsePlain(BytesOf(text.data(), mark)).value_or(ScaledValue{}).scaled;
    int scale = decimals - power;
    for (; scale > 0 && digits % 10 == 0; --scale) digits /= 10;
    return NewNumeric(call, Int128{digits} * kPowersOfTen[std::max(-scale, 0)], std::max(scale, 0));
  });
}

// The first digit in base 10,000, and its power.
struct Leading {
  Int128 digit;
  int power;
};

Leading LeadingOf(ScaledValue value) {
  if (value.scaled == 0) return {0, 0};
  const uint64_t magnitude =
      value.scaled < 0 ? 0 - static_cast<uint64_t>(value.scaled) : value.scaled;
  int top = 0;
  while (top < static_cast<int>(kMaxScale) &&
         magnitude >= static_cast<uint64_t>(kPowersOfTen[top + 1]))
    ++top;
  const auto power = static_cast<int>(FloorQuotient(top - static_cast<int>(value.scale), 4));
  const int shift = 4 * power + static_cast<int>(value.scale);
  return {shift >= 0 ? magnitude / kPowersOfTen[shift] : magnitude * kPowersOfTen[-shift], power};
}

// The server wants 16 significant digits, by a guess from the leading ones.
MaybeDatum Quotient(Call& call, ScaledValue dividend, ScaledValue divisor) {
  const Leading above = LeadingOf(dividend);
  const Leading below = LeadingOf(divisor);
  const int power = above.power - below.power - (above.digit <= below.digit ? 1 : 0);
  const uint32_t scale =
      std::max<int>(16 - 4 * power, static_cast<int>(std::max(dividend.scale, divisor.scale)));
  Int128 scaled = divisor.scaled < 0 ? -Int128{dividend.scaled} : dividend.scaled;
  for (uint32_t shift = scale - dividend.scale + divisor.scale; shift > 0;) {
    const uint32_t step = std::min(shift, kMaxScale);
    if (std::max(scaled, -scaled) > (Int128{1} << 125) >>
        std::bit_width<uint64_t>(kPowersOfTen[step]))
      return std::nullopt;
    scaled *= kPowersOfTen[step];
    shift -= step;
  }
  return NewNumeric(
      call, RoundedQuotient(scaled, std::max<Int128>(divisor.scaled, -Int128{divisor.scaled})),
      scale);
}

// An argument's numerics, each at its display scale.
class Numerics {
 public:
  explicit Numerics(Vector& argument)
      : decimals_(argument.has_decimals() ? argument.decimals() : nullptr),
        datums_(decimals_ == nullptr ? argument.plain_datums() : nullptr) {}

  bool Read(uint32_t row, ScaledValue& value) const {
    if (decimals_ == nullptr) return ParseScaled(datums_[row], value);
    const uint32_t drop = decimals_->drops != nullptr ? decimals_->drops[row] : 0;
    value = {decimals_->scaled[row], decimals_->scale - drop};
    if (drop > 0) value.scaled /= kPowersOfTen[drop];
    return true;
  }

 private:
  const Decimals* decimals_;
  const Datum* datums_;
};

bool Divide(Call& call) {
  return call.ForEachRow(
      [&, left = Numerics(call[0]), right = Numerics(call[1])](uint32_t row) -> MaybeDatum {
        ScaledValue dividend{};
        ScaledValue divisor{};
        if (!left.Read(row, dividend) || !right.Read(row, divisor) || divisor.scaled == 0)
          return std::nullopt;
        return Quotient(call, dividend, divisor);
      });
}

constexpr Family kFamilies[] = {
    {"PARSE_NUMBER", Parse, 8},
    {"PRINT_NUMBER", Print, 15},
    {"float{4,8}_numeric", FloatsToNumerics, 45},
    {"numeric_div", Divide, 45},
};

}  // namespace

MaybeDatum PrintScaled(Call& call, ScaledValue value) {
  std::array<char, 24> text;
  char* first = text.end();
  uint64_t rest = value.scaled < 0 ? 0 - static_cast<uint64_t>(value.scaled) : value.scaled;
  for (uint32_t count = 0; rest != 0 || count <= value.scale; ++count, rest /= 10) {
    if (count == value.scale && count > 0) *--first = '.';
    *--first = static_cast<char>('0' + rest % 10);
  }
  if (value.scaled < 0) *--first = '-';
  return NewValue(call, BytesOf(first, text.end()));
}

Families ConversionKernels() { return kFamilies; }

}  // namespace avq::engine
