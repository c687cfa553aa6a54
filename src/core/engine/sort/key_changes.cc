#include "core/engine/sort/key_changes.h"

#include "core/engine/data/big_decimal.h"
#include "core/engine/dispatch.h"
#include "core/engine/host.h"

namespace avq::engine {
namespace {

template <typename T>
void MarkDifferences(const T* values, uint32_t size, int64_t mark, int64_t* __restrict marks) {
  Vectorized([=] {
    for (uint32_t row = 1; row < size; ++row)
      marks[row] = std::max(marks[row], values[row] != values[row - 1] ? mark : 0);
  });
}

}  // namespace

bool KeyChanges::AreEqual(Datum left, Datum right) const {
  if (left == right) return true;
  if (key_.equality == AVQ_SAME_TO_SERVER) return ServerEqual(key_.server, left, right);
  if (type_.kind == AVQ_KIND_FLOAT && key_.equality == AVQ_SAME_VALUE)
    return FloatRank(left, type_.length) == FloatRank(right, type_.length);
  if (type_.kind == AVQ_KIND_NUMERIC) return CompareNumerics(left, right) == 0;
  return !type_.by_value &&
         CompareBytes(ComparedBytes(type_, left), ComparedBytes(type_, right)) == 0;
}

std::optional<Datum> KeyChanges::ValueAt(Vector& values, uint32_t row) {
  const auto only = static_cast<uint16_t>(row);
  single_.Gather(values, {&only, 1});
  if (IsNull(single_.nulls(), 0)) return std::nullopt;
  return single_.plain_datums()[0];
}

void KeyChanges::Mark(Chunk& chunk, int64_t mark, int64_t* marks) {
  Vector& values = chunk.Column(key_.column);
  const uint32_t size = chunk.size();
  const uint8_t* nulls = values.nulls();
  const bool is_native = key_.equality != AVQ_SAME_TO_SERVER;
  if (nulls != nullptr) MarkDifferences(nulls, size, mark, marks);
  if (is_native && type_.by_value && type_.kind != AVQ_KIND_FLOAT) {
    MarkDifferences(values.integers(), size, mark, marks);
  } else if (is_native && type_.kind == AVQ_KIND_NUMERIC && values.has_decimals()) {
    MarkDifferences(values.decimals()->scaled, size, mark, marks);
  } else {
    const Datum* datums = values.plain_datums();
    for (uint32_t row = 1; row < size; ++row)
      if (marks[row] < mark && !AreEqual(datums[row - 1], datums[row])) marks[row] = mark;
  }

  const std::optional<Datum> first = ValueAt(values, 0);
  const bool goes_on = has_last_ && (first && last_ ? AreEqual(*last_, *first) : first == last_);
  if (!goes_on) marks[0] = std::max(marks[0], mark);
  has_last_ = true;
  last_ = ValueAt(values, size - 1);
  arena_.Clear();
  if (last_ && !type_.by_value) last_ = arena_.Copy(type_, *last_);
}

}  // namespace avq::engine
