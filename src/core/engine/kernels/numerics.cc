// Arithmetic on numerics that fit 64 bits at one scale, and the casts from and to them.
#include <charconv>
#include <limits>

#include "core/engine/kernels/numbers.h"

namespace avq::engine {
namespace {

Operand ScaledOf(Vector& numerics) { return {numerics.decimals()->scaled, numerics.bounds()}; }

bool Finish(Call& call, Arithmetic operation, Operand left, Operand right, uint32_t scale) {
  const std::optional<Range> bounds = Calculate(call, operation, left, right, LimitsOf(8),
                                                call.out().StartDecimals(call.size(), scale));
  if (bounds) call.out().SetBounds(*bounds);
  return bounds.has_value();
}

// A sum, a difference and a remainder show the decimals of the operand that shows more.
template <Arithmetic kOperation>
bool AtOneScale(Call& call) {
  const Decimals* left = call[0].decimals();
  const Decimals* right = call[1].decimals();
  if (left == nullptr || right == nullptr) return false;
  const uint32_t scale = std::max(left->scale, right->scale);
  Words room;
  const std::optional<Operand> one = AtScale(call[0], scale, room);
  const std::optional<Operand> other = AtScale(call[1], scale, room);
  if (!one || !other || !Finish(call, kOperation, *one, *other, scale)) return false;

  const auto shows_all = [=](const Decimals* side) {
    return side->scale == scale && side->drops == nullptr;
  };
  if (shows_all(left) || shows_all(right)) return true;
  Fill(call.out().StartDrops(), call.size(),
       [left_drops = OrNoFlags(left->drops), right_drops = OrNoFlags(right->drops),
        left_added = scale - left->scale, right_added = scale - right->scale](size_t row) {
         return std::min<uint8_t>(left_drops[row] + left_added, right_drops[row] + right_added);
       });
  return true;
}

bool Multiply(Call& call) {
  const Decimals* left = call[0].decimals();
  const Decimals* right = call[1].decimals();
  if (left == nullptr || right == nullptr || left->scale + right->scale > kMaxScale ||
      !Finish(call, Arithmetic::kMultiply, ScaledOf(call[0]), ScaledOf(call[1]),
              left->scale + right->scale))
    return false;
  if (left->drops == nullptr && right->drops == nullptr) return true;
  Fill(call.out().StartDrops(), call.size(),
       [one = OrNoFlags(left->drops), other = OrNoFlags(right->drops)](size_t row) {
         return one[row] + other[row];
       });
  return true;
}

// Negation, or the magnitude.
bool ChangeSign(Call& call) {
  const Decimals* input = call[0].decimals();
  if (input == nullptr || call[0].bounds().lowest == INT64_MIN) return false;
  const Range bounds = call[0].bounds();
  const bool negates = call.variant() == 0;
  Fill(call.out().StartDecimals(call.size(), input->scale), call.size(),
       [=, scaled = input->scaled](size_t row) {
         return negates || scaled[row] < 0 ? -scaled[row] : scaled[row];
       });
  call.out().SetBounds(negates ? Range{-bounds.highest, -bounds.lowest}
                               : Range{0, std::max(bounds.highest, -bounds.lowest)});
  if (input->drops != nullptr) std::copy_n(input->drops, call.size(), call.out().StartDrops());
  return true;
}

// In the order of the server's names.
enum class Rounding : uint8_t { kNearest, kToZero, kDown, kUp };

int64_t Quotient(Rounding rounding, int64_t dividend, int64_t divisor) {
  if (rounding == Rounding::kNearest) return RoundedQuotient(dividend, divisor);
  if (rounding == Rounding::kToZero) return dividend / divisor;
  if (rounding == Rounding::kDown) return FloorQuotient(dividend, divisor);
  return dividend / divisor + (dividend % divisor > 0 ? 1 : 0);
}

// Writes the first argument in units of 10^-scale, for a scale that may be negative.
std::optional<Range> Rescale(Call& call, Rounding rounding, int64_t scale, int64_t* out) {
  const Decimals& input = *call[0].decimals();
  if (scale >= input.scale) {
    Words room;
    const std::optional<Operand> exact = AtScale(call[0], static_cast<uint32_t>(scale), room);
    if (!exact) return std::nullopt;
    std::copy_n(exact->values, call.size(), out);
    return exact->bounds;
  }
  if (input.scale - scale > kMaxScale) return std::nullopt;
  const int64_t divisor = kPowersOfTen[input.scale - scale];
  for (uint32_t row = 0, size = call.size(); row < size; ++row)
    out[row] = Quotient(rounding, input.scaled[row], divisor);
  const Range bounds = call[0].bounds();
  return Range{Quotient(rounding, bounds.lowest, divisor),
               Quotient(rounding, bounds.highest, divisor)};
}

bool RoundTo(Call& call, Rounding rounding, int64_t scale) {
  if (call[0].decimals() == nullptr || std::abs(scale) > kMaxScale) return false;
  int64_t* out = call.out().StartDecimals(call.size(), std::max<int64_t>(scale, 0));
  const std::optional<Range> bounds = Rescale(call, rounding, scale, out);
  if (!bounds) return false;
  const int64_t unit = kPowersOfTen[std::max<int64_t>(-scale, 0)];
  if (!Encloses({INT64_MIN / unit, INT64_MAX / unit}, *bounds)) return false;
  for (uint32_t row = 0; unit > 1 && row < call.size(); ++row) out[row] *= unit;
  call.out().SetBounds({bounds->lowest * unit, bounds->highest * unit});
  return true;
}

bool Round(Call& call) {
  return RoundTo(call, static_cast<Rounding>(call.variant()),
                 call.argument_count() > 1 ? call[1].integers()[0] : 0);
}

// A type modifier is 4 more than a precision in its upper half and a signed scale of 11 bits.
bool ApplyModifier(Call& call) {
  const int64_t modifier = call[1].integers()[0] - 4;
  const int64_t scale = ((modifier & 0x7FF) ^ 0x400) - 0x400;
  if (modifier < 0 || !RoundTo(call, Rounding::kNearest, scale)) return false;
  const int64_t digits = (modifier >> 16) - std::min<int64_t>(scale, 0);
  return digits > kMaxScale || AllWithin(call, ScaledOf(call.out()),
                                         {1 - kPowersOfTen[digits], kPowersOfTen[digits] - 1});
}

bool FromIntegers(Call& call) {
  const Operand input = IntegersOf(call[0]);
  std::copy_n(input.values, call.size(), call.out().StartDecimals(call.size(), 0));
  call.out().SetBounds(input.bounds);
  return true;
}

bool ToIntegers(Call& call) {
  if (call[0].decimals() == nullptr) return false;
  int64_t* out = call.out().StartIntegers(call.size());
  const std::optional<Range> bounds = Rescale(call, Rounding::kNearest, 0, out);
  return bounds && AllWithin(call, {out, *bounds}, LimitsOf(call.out().type().length));
}

// The server parses the numeric's text, and so gives the nearest float.
template <typename Float>
Float NearestFloat(int64_t scaled, uint32_t scale) {
  std::array<char, 32> text;
  char* end = std::to_chars(text.data(), text.data() + 20, scaled).ptr;
  *end++ = 'e';
  end = std::to_chars(end, end + 3, -static_cast<int>(scale)).ptr;
  Float value = 0;
  std::from_chars(text.data(), end, value);
  return value;
}

// A division of two floats that are exact gives the nearest one too.
template <typename Float>
bool ToFloats(Call& call) {
  constexpr int64_t kExact = int64_t{1} << std::numeric_limits<Float>::digits;
  const Decimals* input = call[0].decimals();
  if (input == nullptr) return false;
  const int64_t* scaled = input->scaled;
  const auto divisor = static_cast<Float>(kPowersOfTen[input->scale]);
  const bool divisor_is_exact = static_cast<int64_t>(divisor) == kPowersOfTen[input->scale];
  Datum* out = call.out().StartDatums(call.size());
  for (uint32_t row = 0, size = call.size(); row < size; ++row) {
    const bool is_exact = divisor_is_exact && scaled[row] >= -kExact && scaled[row] <= kExact;
    out[row] = DatumOf(is_exact ? static_cast<Float>(scaled[row]) / divisor
                                : NearestFloat<Float>(scaled[row], input->scale));
  }
  return true;
}

constexpr Family kFamilies[] = {
    {"numeric_add", AtOneScale<Arithmetic::kAdd>, 0.5F},
    {"numeric_sub", AtOneScale<Arithmetic::kSubtract>, 0.5F},
    {"numeric_mod", AtOneScale<Arithmetic::kRemainder>, 2},
    {"numeric_mul", Multiply, 0.5F},
    {"numeric_{uminus,abs}", ChangeSign, 0.3F},
    {"numeric_{round,trunc,floor,ceil}", Round, 3, 0, 0, 0b10},
    {"numeric", ApplyModifier, 3, 0, 0, 0b10},
    {"int{2,4,8}_numeric", FromIntegers, 0.2F, kTotal},
    {"numeric_int{2,4,8}", ToIntegers, 3},
    {"numeric_float4", ToFloats<float>, 1.5F},
    {"numeric_float8", ToFloats<double>, 1.5F},
};

}  // namespace

Families NumericKernels() { return kFamilies; }

}  // namespace avq::engine
