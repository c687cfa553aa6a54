#include "core/engine/kernels/comparisons.h"

#include <cmath>

#include "core/engine/kernels/numbers.h"
#include "core/engine/kernels/text.h"

namespace avq::engine {
namespace {

// Each comparison is `equal` or `less`, perhaps of swapped operands, and perhaps negated.
template <typename Value, typename Equal, typename Less>
bool Compare(Call& call, const Value* left, const Value* right, Equal equal, Less less) {
  const int64_t negation = call.variant() & 1;
  if (call.variant() >= 4) std::swap(left, right);
  if (call.variant() < 2) {
    Fill(StartBooleans(call), call.size(),
         [=](size_t row) { return int64_t{equal(left[row], right[row])} ^ negation; });
  } else {
    Fill(StartBooleans(call), call.size(),
         [=](size_t row) { return int64_t{less(left[row], right[row])} ^ negation; });
  }
  return true;
}

// For plain values that are passed by reference.
template <typename Sign>
bool CompareBySign(Call& call, Sign sign) {
  const Datum* left = call[0].plain_datums();
  const Datum* right = call[1].plain_datums();
  const uint8_t* nulls = OrNoFlags(call.nulls());
  Words signs;
  for (uint32_t row = 0, size = call.size(); row < size; ++row)
    signs[row] = nulls[row] != 0 ? 0 : sign(left[row], right[row]);
  return CompareIntegers(call, signs.data(), kZeros.data());
}

bool Integers(Call& call) { return CompareIntegers(call, call[0].integers(), call[1].integers()); }

// NaNs are equal to each other, and higher than all else.
bool Floats(Call& call) {
  Words left_room;
  Words right_room;
  return Compare(
      call, reinterpret_cast<const double*>(AsDoubles(call[0], left_room)),
      reinterpret_cast<const double*>(AsDoubles(call[1], right_room)),
      [](double left, double right) {
        return int64_t{left == right} | (int64_t{std::isnan(left)} & int64_t{std::isnan(right)});
      },
      [](double left, double right) {
        return int64_t{!(left >= right)} & int64_t{!std::isnan(left)};
      });
}

bool Numerics(Call& call) {
  const Decimals* left = call[0].decimals();
  const Decimals* right = call[1].decimals();
  if (left != nullptr && right != nullptr) {
    const uint32_t scale = std::max(left->scale, right->scale);
    Words room;
    const std::optional<Operand> one = AtScale(call[0], scale, room);
    const std::optional<Operand> other = AtScale(call[1], scale, room);
    if (one && other) return CompareIntegers(call, one->values, other->values);
  }
  return CompareBySign(call, CompareNumerics);
}

// Whether no row needs a look at its strings, which could be long and far away.
bool AllDifferInSize(Call& call) {
  const Datum* left = call[0].datums();
  const Datum* right = call[1].datums();
  for (uint32_t row = 0; row < call.size(); ++row)
    if (!IsNull(call.nulls(), row) && PlainSize(left[row]) == PlainSize(right[row])) return false;
  return true;
}

bool ByBytes(Call& call) {
  if (call.variant() < 2 && call[0].type().kind == AVQ_KIND_TEXT &&
      (call[0].may_be_toasted() || call[1].may_be_toasted()) && AllDifferInSize(call)) {
    std::fill_n(StartBooleans(call), call.size(), call.variant());
    return true;
  }
  return CompareBySign(
      call, [type = call[0].type(), wants_order = call.variant() >= 2](Datum left, Datum right) {
        const Bytes one = ComparedBytes(type, left);
        const Bytes other = ComparedBytes(type, right);
        return wants_order || one.size() == other.size() ? CompareBytes(one, other) : 1;
      });
}

constexpr Family kFamilies[] = {
    {"{bool,int2,int4,int8,int24,int28,int42,int48,int82,int84,cash_,date_,time_,timestamp_}"
     "{eq,ne,lt,ge,gt,le}",
     Integers, 0.3F, kTotal | kCompares},
    {"float{4,8,48,84}{eq,ne,lt,ge,gt,le}", Floats, 0.5F, kTotal | kCompares},
    {"numeric_{eq,ne,lt,ge,gt,le}", Numerics, 0.5F, kTotal | kCompares},
    {"{bytea,uuid_}{eq,ne,lt,ge,gt,le}", ByBytes, 4, kTotal | kCompares},
    {"{text,bpchar}{eq,ne}", ByBytes, 4, kTotal | kCompares, AVQ_TEXT_EQUALS_BY_BYTES},
    {"{text_,bpchar}{-,-,lt,ge,gt,le}", ByBytes, 6, kTotal | kCompares, AVQ_TEXT_SORTS_BY_BYTES},
};

}  // namespace

bool CompareIntegers(Call& call, const int64_t* left, const int64_t* right) {
  return Compare(call, left, right, std::equal_to(), std::less());
}

Families ComparisonKernels() { return kFamilies; }

}  // namespace avq::engine
