// Arithmetic on integers of every size, and the casts among them.
#include "core/engine/kernels/numbers.h"

namespace avq::engine {
namespace {

bool Finish(Call& call, Arithmetic operation, Operand left, Operand right) {
  Vector& out = call.out();
  const std::optional<Range> bounds = Calculate(
      call, operation, left, right, LimitsOf(out.type().length), out.StartIntegers(call.size()));
  if (bounds) out.SetBounds(*bounds);
  return bounds.has_value();
}

bool Binary(Call& call) {
  return Finish(call, static_cast<Arithmetic>(call.variant()), IntegersOf(call[0]),
                IntegersOf(call[1]));
}

bool Negate(Call& call) {
  return Finish(call, Arithmetic::kSubtract, {kZeros.data(), {0, 0}}, IntegersOf(call[0]));
}

bool Magnitude(Call& call) {
  const Operand input = IntegersOf(call[0]);
  const int64_t highest = LimitsOf(call.out().type().length).highest;
  if (!AllWithin(call, input, {-highest, highest})) return false;
  Fill(call.out().StartIntegers(call.size()), call.size(),
       [=](size_t row) { return std::max(input.values[row], -input.values[row]); });
  call.out().SetBounds(
      {0, std::max(input.bounds.highest, -std::max(input.bounds.lowest, -highest))});
  return true;
}

bool Cast(Call& call) {
  const Operand input = IntegersOf(call[0]);
  const Range limits = LimitsOf(call.out().type().length);
  if (!AllWithin(call, input, limits)) return false;
  std::copy_n(input.values, call.size(), call.out().StartIntegers(call.size()));
  if (Encloses(limits, input.bounds)) call.out().SetBounds(input.bounds);
  return true;
}

bool ToBoolean(Call& call) {
  Fill(StartBooleans(call), call.size(),
       [values = call[0].integers()](size_t row) { return values[row] != 0; });
  return true;
}

bool Bitwise(Call& call) {
  // AND, OR and XOR are each some of the bits that both have, and of those that just one has.
  const int64_t both = call.variant() <= 1 ? -1 : 0;
  const int64_t either = call.variant() >= 1 ? -1 : 0;
  Fill(call.out().StartIntegers(call.size()), call.size(),
       [=, left = call[0].integers(), right = call[1].integers()](size_t row) {
         return (left[row] & right[row] & both) | ((left[row] ^ right[row]) & either);
       });
  return true;
}

constexpr Family kFamilies[] = {
    {"int{2,4,8}{pl,mi,mul,div,mod} int{24,28,42,48,82,84}{pl,mi,mul,div}", Binary, 0.4F},
    {"int{2,4,8}um", Negate, 0.3F},
    {"int{2,4,8}abs", Magnitude, 0.3F},
    {"i2toi4 int28 int48 bool_int4", Cast, 0.2F, kTotal},
    {"i4toi2 int82 int84", Cast, 0.2F},
    {"int4_bool", ToBoolean, 0.2F, kTotal},
    {"int{2,4,8}{and,or,xor}", Bitwise, 0.3F, kTotal},
};

}  // namespace

Families IntegerKernels() { return kFamilies; }

}  // namespace avq::engine
