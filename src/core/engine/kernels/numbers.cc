#include "core/engine/kernels/numbers.h"

namespace avq::engine {
namespace {

Int128 Exactly(Arithmetic operation, Int128 left, Int128 right) {
  if (operation == Arithmetic::kMultiply) return left * right;
  return operation == Arithmetic::kAdd ? left + right : left - right;
}

// Gives nothing if the operands' bounds allow a result beyond the limits.
std::optional<Range> ResultBounds(Arithmetic operation, Range left, Range right, Range limits) {
  Range bounds{INT64_MAX, INT64_MIN};
  for (const int64_t one : {left.lowest, left.highest}) {
    for (const int64_t other : {right.lowest, right.highest}) {
      const Int128 corner = Exactly(operation, one, other);
      if (corner < limits.lowest || corner > limits.highest) return std::nullopt;
      bounds.lowest = std::min(bounds.lowest, static_cast<int64_t>(corner));
      bounds.highest = std::max(bounds.highest, static_cast<int64_t>(corner));
    }
  }
  return bounds;
}

bool AreNarrow(Range left, Range right) {
  return Encloses(LimitsOf(4), left) && Encloses(LimitsOf(4), right);
}

void CalculateUnchecked(Arithmetic operation, Operand left, Operand right, uint32_t size,
                        int64_t* out) {
  const int64_t* one = left.values;
  const int64_t* other = right.values;
  if (operation == Arithmetic::kAdd) {
    Fill(out, size, [=](size_t row) { return one[row] + other[row]; });
  } else if (operation == Arithmetic::kSubtract) {
    Fill(out, size, [=](size_t row) { return one[row] - other[row]; });
  } else {
    Fill(out, size, [=](size_t row) { return one[row] * other[row]; });
  }
}

std::optional<int64_t> Checked(Arithmetic operation, int64_t left, int64_t right) {
  int64_t result = 0;
  bool fails = false;
  if (operation == Arithmetic::kAdd) {
    fails = __builtin_add_overflow(left, right, &result);
  } else if (operation == Arithmetic::kSubtract) {
    fails = __builtin_sub_overflow(left, right, &result);
  } else if (operation == Arithmetic::kMultiply) {
    fails = __builtin_mul_overflow(left, right, &result);
  } else if (right == 0 || right == -1) {
    // The processor would trap on the lowest integer over -1.
    fails = right == 0 ||
            (operation == Arithmetic::kDivide && __builtin_sub_overflow(0, left, &result));
  } else {
    result = operation == Arithmetic::kDivide ? left / right : left % right;
  }
  return fails ? std::nullopt : std::optional(result);
}

std::optional<Range> CalculateChecked(const Call& call, Arithmetic operation, const int64_t* left,
                                      const int64_t* right, Range limits, int64_t* out) {
  const uint8_t* nulls = OrNoFlags(call.nulls());
  Range bounds{INT64_MAX, INT64_MIN};
  for (uint32_t row = 0, size = call.size(); row < size; ++row) {
    if (nulls[row] != 0) continue;
    const std::optional<int64_t> result = Checked(operation, left[row], right[row]);
    if (!result) return std::nullopt;
    out[row] = *result;
    bounds = {std::min(bounds.lowest, *result), std::max(bounds.highest, *result)};
  }
  if (bounds.lowest > bounds.highest) return Range{0, 0};
  return Encloses(limits, bounds) ? std::optional(bounds) : std::nullopt;
}

// Of 32-bit integers, with positive divisors. A double's quotient is too exact to be rounded up to
// the next integer, and has SIMD instructions.
Range DivideNarrow(Arithmetic operation, Operand left, Operand right, uint32_t size, int64_t* out) {
  const int64_t* one = left.values;
  const int64_t* other = right.values;
  const bool wants_rest = operation == Arithmetic::kRemainder;
  Fill(out, size, [=](size_t row) {
    const auto dividend = static_cast<int32_t>(one[row]);
    const int32_t divisor = std::max(static_cast<int32_t>(other[row]), 1);
    const auto quotient = static_cast<int32_t>(static_cast<double>(dividend) / divisor);
    return wants_rest ? dividend - quotient * divisor : quotient;
  });
  const Range span{std::min<int64_t>(left.bounds.lowest, 0),
                   std::max<int64_t>(left.bounds.highest, 0)};
  if (!wants_rest) return {span.lowest / right.bounds.lowest, span.highest / right.bounds.lowest};
  return {std::max(span.lowest, 1 - right.bounds.highest),
          std::min(span.highest, right.bounds.highest - 1)};
}

}  // namespace

bool AllWithin(const Call& call, Operand operand, Range limits) {
  return Encloses(limits, operand.bounds) || !AnyRow(call, [=](size_t row) {
           return operand.values[row] < limits.lowest || operand.values[row] > limits.highest;
         });
}

std::optional<Range> Calculate(const Call& call, Arithmetic operation, Operand left, Operand right,
                               Range limits, int64_t* out) {
  if (operation == Arithmetic::kDivide || operation == Arithmetic::kRemainder) {
    if (right.bounds.lowest > 0 && AreNarrow(left.bounds, right.bounds))
      return DivideNarrow(operation, left, right, call.size(), out);
  } else if (const auto bounds = ResultBounds(operation, left.bounds, right.bounds, limits)) {
    CalculateUnchecked(operation, left, right, call.size(), out);
    return bounds;
  }
  return CalculateChecked(call, operation, left.values, right.values, limits, out);
}

std::optional<Operand> AtScale(Vector& numerics, uint32_t scale, Words& room) {
  const Decimals& decimals = *numerics.decimals();
  AVQ_ASSERT(decimals.scale <= scale && scale <= kMaxScale);
  if (decimals.scale == scale) return Operand{decimals.scaled, numerics.bounds()};

  const int64_t factor = kPowersOfTen[scale - decimals.scale];
  const auto scaled = [&](Range bounds) {
    return ResultBounds(Arithmetic::kMultiply, bounds, {factor, factor}, LimitsOf(8));
  };
  std::optional<Range> bounds = scaled(numerics.bounds());
  if (!bounds) bounds = scaled(numerics.tight_bounds());
  if (!bounds) return std::nullopt;
  if (bounds->lowest == bounds->highest && numerics.nulls() == nullptr) {
    Fill(room.data(), numerics.size(), [only = bounds->lowest](size_t) { return only; });
  } else {
    Fill(room.data(), numerics.size(),
         [values = decimals.scaled, factor](size_t row) { return values[row] * factor; });
  }
  return Operand{room.data(), *bounds};
}

const Datum* AsDoubles(Vector& floats, Words& room) {
  const Datum* datums = floats.datums();
  if (floats.type().length == 8) return datums;
  auto* wide = reinterpret_cast<Datum*>(room.data());
  Fill(wide, floats.size(),
       [=](size_t row) { return DatumOf(double{FloatOf<float>(datums[row])}); });
  return wide;
}

}  // namespace avq::engine
