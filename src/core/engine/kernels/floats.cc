// Arithmetic on floats, and the casts between them and integers.
#include <cmath>
#include <limits>

#include "core/engine/kernels/numbers.h"

namespace avq::engine {
namespace {

template <typename Float>
bool IsInfinite(Float value) {
  return std::abs(value) == std::numeric_limits<Float>::infinity();
}

// Whether the server raises an error, for a result that has overflowed or underflowed.
template <typename Float>
bool Fails(Arithmetic operation, Float left, Float right, Float result) {
  if (operation == Arithmetic::kDivide) {
    return (right == 0 && !std::isnan(left)) || (IsInfinite(result) && !IsInfinite(left)) ||
           (result == 0 && left != 0 && !IsInfinite(right));
  }
  return (IsInfinite(result) && !IsInfinite(left) && !IsInfinite(right)) ||
         (operation == Arithmetic::kMultiply && result == 0 && left != 0 && right != 0);
}

// Returns whether some row may have failed: one whose result is not finite, or is an unexpected 0.
template <typename Float, typename Operation>
bool Apply(const Datum* left, const Datum* right, uint32_t size, Datum* out, Operation operation) {
  constexpr bool kMayUnderflow =
      std::is_same_v<Operation, std::multiplies<>> || std::is_same_v<Operation, std::divides<>>;
  return Vectorized([=] {
    Datum* __restrict to = out;
    int64_t doubts = 0;
    for (size_t row = 0; row < size; ++row) {
      const auto one = FloatOf<Float>(left[row]);
      const auto other = FloatOf<Float>(right[row]);
      const Float result = operation(one, other);
      to[row] = DatumOf(result);
      doubts |= std::fabs(result) <= std::numeric_limits<Float>::max() ? 0 : 1;
      if constexpr (kMayUnderflow)
        doubts |= (result == 0 ? 1 : 0) & (one != 0 ? 1 : 0) & (other != 0 ? 1 : 0);
    }
    return doubts != 0;
  });
}

template <typename Float>
bool Calculate(Call& call, const Datum* left, const Datum* right) {
  const auto operation = static_cast<Arithmetic>(call.variant());
  const uint32_t size = call.size();
  Datum* out = call.out().StartDatums(size);
  const bool has_doubts =
      operation == Arithmetic::kAdd        ? Apply<Float>(left, right, size, out, std::plus())
      : operation == Arithmetic::kSubtract ? Apply<Float>(left, right, size, out, std::minus())
      : operation == Arithmetic::kMultiply ? Apply<Float>(left, right, size, out, std::multiplies())
                                           : Apply<Float>(left, right, size, out, std::divides());
  for (uint32_t row = 0; has_doubts && row < size; ++row) {
    if (!IsNull(call.nulls(), row) && Fails(operation, FloatOf<Float>(left[row]),
                                            FloatOf<Float>(right[row]), FloatOf<Float>(out[row])))
      return false;
  }
  return true;
}

bool Binary(Call& call) {
  if (call.out().type().length == 4)
    return Calculate<float>(call, call[0].datums(), call[1].datums());
  Words room;
  return Calculate<double>(call, AsDoubles(call[0], room), AsDoubles(call[1], room));
}

// Negation, or the magnitude. A float's sign fills the upper half of its datum.
bool ChangeSign(Call& call) {
  const int64_t sign = LimitsOf(call.out().type().length).lowest;
  const int64_t flipped = call.variant() == 0 ? sign : 0;
  const int64_t kept = call.variant() == 0 ? -1 : ~sign;
  Fill(call.out().StartIntegers(call.size()), call.size(),
       [=, bits = call[0].integers()](size_t row) { return (bits[row] ^ flipped) & kept; });
  return true;
}

template <typename Function>
bool Map(Call& call, Function function) {
  Fill(call.out().StartDatums(call.size()), call.size(),
       [=, datums = call[0].datums()](size_t row) {
         return DatumOf(function(FloatOf<double>(datums[row])));
       });
  return true;
}

bool Round(Call& call) {
  switch (call.variant()) {
    case 0:
      return Map(call, [](double value) { return std::rint(value); });
    case 1:
      return Map(call, [](double value) { return std::floor(value); });
    case 2:
      return Map(call, [](double value) { return std::ceil(value); });
    default:
      return Map(call, [](double value) { return std::trunc(value); });
  }
}

bool SquareRoot(Call& call) {
  const Datum* datums = call[0].datums();
  return !AnyRow(call, [=](size_t row) { return FloatOf<double>(datums[row]) < 0; }) &&
         Map(call, [](double value) { return std::sqrt(value); });
}

bool Widen(Call& call) {
  Fill(call.out().StartDatums(call.size()), call.size(), [datums = call[0].datums()](size_t row) {
    return DatumOf(double{FloatOf<float>(datums[row])});
  });
  return true;
}

bool Narrow(Call& call) {
  const Datum* datums = call[0].datums();
  Map(call, [](double value) { return static_cast<float>(value); });
  return !AnyRow(call, [=, out = call.out().datums()](size_t row) {
    const auto wide = FloatOf<double>(datums[row]);
    const auto narrow = FloatOf<float>(out[row]);
    return (IsInfinite(narrow) && !IsInfinite(wide)) || (narrow == 0 && wide != 0);
  });
}

// Only 32-bit integers have SIMD instructions for it.
template <typename Float>
bool FromIntegers(Call& call) {
  const int64_t* values = call[0].integers();
  Datum* out = call.out().StartDatums(call.size());
  if (call[0].type().length <= 4 || Encloses(LimitsOf(4), call[0].bounds())) {
    Fill(out, call.size(), [=](size_t row) {
      return DatumOf(static_cast<Float>(static_cast<int32_t>(values[row])));
    });
  } else {
    for (uint32_t row = 0; row < call.size(); ++row)
      out[row] = DatumOf(static_cast<Float>(values[row]));
  }
  return true;
}

bool ToIntegers(Call& call) {
  Words room;
  const Datum* datums = AsDoubles(call[0], room);
  const auto lowest = static_cast<double>(LimitsOf(call.out().type().length).lowest);
  return Vectorized([=, size = call.size(), out = call.out().StartIntegers(call.size())] {
    for (size_t row = 0; row < size; ++row) {
      const double whole = std::rint(FloatOf<double>(datums[row]));
      if (std::isnan(whole) || whole < lowest || whole >= -lowest) return false;
      out[row] = static_cast<int64_t>(whole);
    }
    return true;
  });
}

constexpr Family kFamilies[] = {
    {"float{4,8,48,84}{pl,mi,mul,div}", Binary, 0.5F},
    {"float{4,8}{um,abs}", ChangeSign, 0.2F, kTotal},
    {"d{round,floor,ceil,trunc}", Round, 0.6F, kTotal},
    {"dsqrt", SquareRoot, 2},
    {"ftod", Widen, 0.3F, kTotal},
    {"dtof", Narrow, 1},
    {"i{2,4,8}tof", FromIntegers<float>, 0.3F, kTotal},
    {"i{2,4,8}tod", FromIntegers<double>, 0.3F, kTotal},
    {"{f,d}toi{2,4,8}", ToIntegers, 1},
};

}  // namespace

Families FloatKernels() { return kFamilies; }

}  // namespace avq::engine
