#include "core/query/formula.h"

namespace avq {
namespace {

uint32_t OperandCount(AvqOperation operation) {
  if (operation == AVQ_COLUMN || operation == AVQ_CONSTANT) return 0;
  return operation == AVQ_CAST || operation == AVQ_NEGATE ? 1 : 2;
}

bool FitsItsType(const Numbers& numbers) {
  const Int128 most = numbers.type == AVQ_INT2   ? INT16_MAX
                      : numbers.type == AVQ_INT4 ? INT32_MAX
                                                 : INT64_MAX;
  return numbers.lowest >= -most - 1 && numbers.highest <= most &&
         numbers.scale <= 2 * kMaxScale;
}

bool AddExact(Numbers& left, const Numbers& right, int sign) {
  const uint32_t scale = std::max(left.scale, right.scale);
  if (scale - std::min(left.scale, right.scale) > kMaxScale) return false;
  const int64_t left_factor = kPowersOfTen[scale - left.scale];
  const int64_t right_factor = sign * kPowersOfTen[scale - right.scale];
  ActiveQueryKernels().combine(left.values.data(), left_factor, right.values.data(), right_factor);
  const auto [least, most] =
      std::minmax({right.lowest * right_factor, right.highest * right_factor});
  left.lowest = left.lowest * left_factor + least;
  left.highest = left.highest * left_factor + most;
  left.scale = scale;
  return true;
}

void MultiplyExact(Numbers& left, const Numbers& right) {
  ActiveQueryKernels().multiply(left.values.data(), right.values.data());
  std::tie(left.lowest, left.highest) =
      std::minmax({left.lowest * right.lowest, left.lowest * right.highest,
                   left.highest * right.lowest, left.highest * right.highest});
  left.scale += right.scale;
}

bool ApplyExact(AvqOperation operation, Numbers& left, const Numbers& right) {
  if (operation == AVQ_NEGATE) {
    for (uint64_t& value : left.values) value = 0 - value;
    std::tie(left.lowest, left.highest) = std::pair(-left.highest, -left.lowest);
  } else if (operation == AVQ_MULTIPLY) {
    MultiplyExact(left, right);
  } else if (operation != AVQ_CAST && !AddExact(left, right, operation == AVQ_ADD ? 1 : -1)) {
    return false;
  }
  return FitsItsType(left);
}

// The server raises errors for overflow and underflow, so any result that may be one is declined.
// A double holds more than twice a float's digits, so rounding twice gives the float's own result.
template <typename Operate>
bool ApplyEach(Numbers& left, const Numbers& right, const RowMask& rows, bool can_underflow,
               Operate operate) {
  bool ordinary = true;
  ForEachRow(rows, [&](uint32_t row) {
    const double a = left.FloatAt(row);
    const double b = right.FloatAt(row);
    const double result =
        left.type == AVQ_FLOAT4 ? static_cast<float>(operate(a, b)) : operate(a, b);
    ordinary &= std::isfinite(result) && !(can_underflow && result == 0 && a != 0 && b != 0);
    left.SetFloat(row, result);
  });
  return ordinary;
}

bool ApplyFloat(AvqOperation operation, Numbers& left, const Numbers& right, const RowMask& rows) {
  switch (operation) {
    case AVQ_ADD:
      return ApplyEach(left, right, rows, false, std::plus<>());
    case AVQ_SUBTRACT:
      return ApplyEach(left, right, rows, false, std::minus<>());
    case AVQ_MULTIPLY:
      return ApplyEach(left, right, rows, true, std::multiplies<>());
    case AVQ_DIVIDE:
      return ApplyEach(left, right, rows, true, std::divides<>());
    case AVQ_NEGATE:
      return ApplyEach(left, left, rows, false, [](double a, double) { return -a; });
    default:
      return true;
  }
}

void IntegersToFloats(Numbers& numbers, AvqNumberType type) {
  for (uint32_t row = 0; row < kVectorSize; ++row) {
    const auto integer = static_cast<int64_t>(numbers.values[row]);
    numbers.SetFloat(
        row, type == AVQ_FLOAT4 ? static_cast<float>(integer) : static_cast<double>(integer));
  }
}

bool Apply(const AvqStep& step, Numbers& left, const Numbers& right, const RowMask& rows) {
  if (IsFloat(step.type) && !IsFloat(left.type)) IntegersToFloats(left, step.type);
  left.type = step.type;
  return IsFloat(step.type) ? ApplyFloat(step.operation, left, right, rows)
                            : ApplyExact(step.operation, left, right);
}

}  // namespace

std::optional<Formula> Formula::Compile(std::span<const AvqStep> steps) {
  Formula formula;
  size_t depth = 0;
  for (const AvqStep& step : steps) {
    CheckArgument(depth >= OperandCount(step.operation), "a formula lacks an operand");
    CheckArgument(step.operation != AVQ_DIVIDE || IsFloat(step.type), "only floats divide");
    depth = depth + 1 - OperandCount(step.operation);
    formula.stack_.resize(std::max(formula.stack_.size(), depth));

    std::optional<Decimal> constant = Decimal{};
    if (step.operation == AVQ_CONSTANT) {
      constant = IsFloat(step.type)
                     ? Decimal{std::bit_cast<int64_t>(FloatOfDatum(step.argument, step.type)), 0}
                     : DecimalOfDatum(step.argument, step.type);
    }
    if (!constant) return std::nullopt;
    formula.steps_.push_back({step, *constant, {static_cast<uint32_t>(step.argument), step.type}});
  }
  CheckArgument(depth == 1, "a formula must have one result");
  return formula;
}

const Numbers* Formula::Evaluate(Reader& reader, RowMask& rows) {
  size_t depth = 0;
  for (Step& step : steps_) {
    const uint32_t operands = OperandCount(step.operation);
    depth = depth + 1 - operands;
    Numbers& result = stack_[depth - 1];
    if (step.operation == AVQ_COLUMN) {
      if (!step.column.Read(reader, result)) return nullptr;
      reader.DropNulls(static_cast<uint32_t>(step.argument), rows);
    } else if (step.operation == AVQ_CONSTANT) {
      result.values.fill(step.constant.scaled);
      result.type = step.type;
      result.scale = step.constant.scale;
      result.lowest = result.highest = step.constant.scaled;
    } else if (!Apply(step, result, stack_[depth + operands - 2], rows)) {
      return nullptr;
    }
  }
  return stack_.data();
}

bool Formula::Filter(Reader& reader, uint32_t signs, RowMask& rows) {
  RowMask present = rows;
  const Numbers* result = Evaluate(reader, present);
  if (result == nullptr) return false;
  CheckArgument(!IsFloat(result->type), "floats have no plain sign");

  const uint64_t* values = result->values.data();
  rows = {};
  if ((signs & AVQ_NEGATIVE) != 0) Unite(rows, SelectCodes(values, uint64_t{1} << 63, UINT64_MAX));
  if ((signs & AVQ_ZERO) != 0) Unite(rows, SelectCodes(values, 0, 0));
  if ((signs & AVQ_POSITIVE) != 0) Unite(rows, SelectCodes(values, 1, INT64_MAX));
  Intersect(rows, present);
  return true;
}

}  // namespace avq
