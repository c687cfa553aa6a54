#include "core/encode/differences.h"

#include "core/simd/kernels.h"

namespace avq {
namespace {

constexpr size_t kMaxReferences = 16;
constexpr uint32_t kSampleSize = 64;
// Added to a difference, this makes unsigned order agree with signed order.
constexpr uint32_t kSignBit = 1U << 31;

// The bits that the differences need, leaving out the most extreme few.
uint32_t SampleWidth(Ints values, Ints reference, Ints rows) {
  std::array<uint32_t, kSampleSize> differences;
  for (size_t i = 0; i < rows.size(); ++i)
    differences[i] = values[rows[i]] - reference[rows[i]] + kSignBit;
  // The narrowest of four parts is unlikely to hold an outlier.
  const size_t part = (rows.size() + 3) / 4;
  uint32_t spread = UINT32_MAX;
  for (size_t first = 0; first + part <= rows.size(); first += part) {
    const Bounds bounds = ActiveKernels().bounds({&differences[first], part});
    spread = std::min(spread, bounds.max - bounds.min);
  }
  return BitWidth(spread);
}

bool TryDifference(uint32_t lane, uint32_t reference, double max_cost, Draft& draft) {
  RowInts differences = draft.lanes[lane].values;
  const Ints others = draft.lanes[reference].values;
  for (size_t row = 0; row < differences.size(); ++row) differences[row] += kSignBit - others[row];
  const Bounds bounds = ActiveKernels().bounds(differences);
  // A source must not be a zero lane, so equal differences are stored as 1.
  const uint32_t least = bounds.min - (bounds.min == bounds.max ? 1 : 0);
  for (uint32_t& difference : differences) difference -= least;
  if (draft.CostOf(IntSample(differences)) >= max_cost) return false;

  const uint32_t source = draft.AddCostedLane(std::move(differences));
  DraftLane& derived = draft.lanes[lane];
  derived.kind = LaneKind::kDifference;
  derived.source = source;
  derived.reference = reference;
  derived.bias = least - kSignBit;
  return true;
}

}  // namespace

void FindDifferences(bool forced, Draft& draft) {
  const std::vector<uint32_t> rows = SampleRows(draft.row_count, kSampleSize);
  std::vector<uint32_t> references;
  for (const uint32_t lane : draft.StoredLanes()) {
    // A difference ties two columns together, so it must save a clear share.
    const double max_cost =
        forced ? HUGE_VAL : 0.9 * draft.lanes[lane].cost - 1 - draft.Charge(0.3);
    uint32_t best = kNoLane;
    double best_width = max_cost;
    for (const uint32_t reference :
         Ints(references).last(std::min(references.size(), kMaxReferences))) {
      const uint32_t width =
          SampleWidth(draft.lanes[lane].values, draft.lanes[reference].values, rows);
      if (width >= best_width) continue;
      best = reference;
      best_width = width;
    }
    if (best == kNoLane || !TryDifference(lane, best, max_cost, draft)) references.push_back(lane);
  }
}

}  // namespace avq
