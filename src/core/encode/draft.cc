#include "core/encode/draft.h"

#include "core/encode/numbering.h"
#include "core/simd/kernels.h"

namespace avq {

uint32_t Draft::AddLane(RowInts values) {
  DraftLane& lane = lanes.emplace_back();
  lane.max = ActiveKernels().bounds(values).max;
  if (lane.max > 0) {
    lane.kind = LaneKind::kStored;
    lane.values = std::move(values);
  }
  return static_cast<uint32_t>(lanes.size() - 1);
}

uint32_t Draft::AddCostedLane(RowInts values) {
  const uint32_t lane = AddLane(std::move(values));
  lanes[lane].cost = CostOf(IntSample(lanes[lane].values));
  return lane;
}

std::vector<uint32_t> Draft::StoredLanes() const {
  std::vector<uint32_t> stored;
  for (uint32_t lane = 0; lane < lanes.size(); ++lane) {
    if (lanes[lane].kind == LaneKind::kStored && !lanes[lane].stays_apart) stored.push_back(lane);
  }
  return stored;
}

std::vector<uint32_t> SampleRows(uint32_t row_count, uint32_t wanted) {
  std::vector<uint32_t> rows(std::min(row_count, wanted));
  uint32_t begin = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    const auto end = static_cast<uint32_t>((i + 1) * row_count / rows.size());
    rows[i] = begin + static_cast<uint32_t>((Mix(Mix(i + 1)) >> 32) * (end - begin) >> 32);
    begin = end;
  }
  return rows;
}

}  // namespace avq
