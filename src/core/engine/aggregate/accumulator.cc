#include "core/engine/aggregate/totals.h"
#include "core/simd/kernels.h"

namespace avq::engine {

Grouping GroupingOf(Ints groups, uint32_t end) {
  if (groups.front() != groups.back()) return {groups, end, false};
  const Bounds bounds = ActiveKernels().bounds(groups);
  return {groups, end, bounds.min == bounds.max};
}

Type TypeOfTotal(const Total& total, Types input) {
  switch (total.kind) {
    case TotalKind::kRows:
    case TotalKind::kNulls:
    case TotalKind::kSmallSum:
      return kInt8;
    case TotalKind::kExactSum:
      return kNumeric;
    case TotalKind::kMean:
    case TotalKind::kMoments:
      return {AVQ_KIND_OPAQUE, sizeof(AvqMoments), false};
    case TotalKind::kRegression:
      return {AVQ_KIND_OPAQUE, sizeof(AvqRegression), false};
    default:
      return input[total.columns[0]];
  }
}

Total MergerOf(const Total& total, uint32_t column) {
  Total merger = total;
  merger.columns = {column, 0};
  if (total.kind == TotalKind::kRows || total.kind == TotalKind::kNulls)
    merger.kind = TotalKind::kSmallSum;
  if (total.kind == TotalKind::kMean || total.kind == TotalKind::kMoments)
    merger.kind = TotalKind::kMergedMoments;
  if (total.kind == TotalKind::kRegression) merger.kind = TotalKind::kMergedRegression;
  return merger;
}

std::unique_ptr<Accumulator> MakeAccumulator(const Total& total, Types input) {
  const uint32_t column = total.columns[0];
  switch (total.kind) {
    case TotalKind::kRows:
    case TotalKind::kNulls:
      return MakeCount(total);
    case TotalKind::kSmallSum:
      return MakeSmallSum(column);
    case TotalKind::kExactSum:
      return MakeExactSum(column);
    case TotalKind::kBitAnd:
    case TotalKind::kBitOr:
    case TotalKind::kBitXor:
      return MakeBits(total);
    case TotalKind::kExtreme:
      return MakeExtreme(total, input[column]);
    case TotalKind::kFirst:
      return MakeFirst(column, input[column]);
    default:
      return MakeFloatTotal(total, input[column]);
  }
}

}  // namespace avq::engine
