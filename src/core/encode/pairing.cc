#include "core/encode/pairing.h"

#include <queue>

#include "core/encode/numbering.h"
#include "core/simd/kernels.h"

namespace avq {
namespace {

constexpr double kLookupNanoseconds = 0.3;
// Lanes further apart than this are not compared, which keeps wide tables from taking square time.
constexpr size_t kMaxDistance = 16;
// Tables are decoded whole before the first row is read.
constexpr double kMaxTuples = 16384;

// Lanes that are stored together, or one lane as it is.
struct Group {
  std::vector<uint32_t> lanes;                // ascending
  std::vector<std::vector<uint32_t>> tables;  // for each lane; none if it is stored as it is
  RowInts tuples;                             // for each row, if there are tables
  RowInts sample;                             // the sampled rows' values, numbered from 0
  uint32_t sample_distinct = 0;
  double cost = 0;
  bool merged = false;
};

struct Candidate {
  double gain;
  size_t first;
  size_t second;  // the same as the first, to number one lane's values

  bool operator<(const Candidate& other) const { return gain < other.gain; }
};

// Numbers the distinct pairs (left[i], right[i]), and lists where each first occurs.
RowInts NumberPairs(Ints left, Ints right, std::vector<uint32_t>& firsts) {
  RowInts numbers(left.size());
  const auto number_all = [&](auto number_of) {
    for (uint32_t i = 0; i < left.size(); ++i) {
      numbers[i] = number_of(left[i], right[i]);
      if (numbers[i] == firsts.size()) firsts.push_back(i);
    }
  };
  const uint64_t rows =
      left.data() == right.data() ? 1 : uint64_t{ActiveKernels().bounds(left).max} + 1;
  const uint64_t columns = uint64_t{ActiveKernels().bounds(right).max} + 1;
  if (rows <= 8 * left.size() / columns) {
    RowInts grid(rows * columns, UINT32_MAX);
    const uint64_t stride = rows == 1 ? 0 : columns;
    number_all([&](uint32_t a, uint32_t b) {
      uint32_t& number = grid[a * stride + b];
      if (number == UINT32_MAX) number = static_cast<uint32_t>(firsts.size());
      return number;
    });
  } else {
    Numbering<IntegerKey> numbering(std::min<size_t>(left.size(), 4096));
    number_all([&](uint32_t a, uint32_t b) { return numbering.NumberOf({uint64_t{a} << 32 | b}); });
  }
  return numbers;
}

class Pairer {
 public:
  Pairer(bool forced, Draft& draft)
      : forced_(forced),
        draft_(draft),
        rows_(SampleRows(draft.row_count, std::clamp(draft.row_count / 16, 128U, 2048U))) {}

  void Run() {
    for (const uint32_t lane : draft_.StoredLanes()) {
      Group& group = groups_.emplace_back();
      group.lanes = {lane};
      group.cost = draft_.lanes[lane].cost;
      Propose(groups_.size() - 1);
    }
    // Each attempt is a pass over all rows, so the failures are limited.
    size_t failures_left = 2 + groups_.size() / 4;
    while (!candidates_.empty() && failures_left > 0) {
      const Candidate candidate = candidates_.top();
      candidates_.pop();
      if (groups_[candidate.first].merged || groups_[candidate.second].merged) continue;
      if (!TryMerge(groups_[candidate.first], groups_[candidate.second])) --failures_left;
    }
    for (Group& group : groups_) {
      if (!group.merged && !group.tables.empty()) Install(group);
    }
  }

 private:
  Ints ValuesOf(const Group& group) const {
    return group.tables.empty() ? draft_.lanes[group.lanes[0]].values : group.tuples;
  }

  // What the group must beat to replace these two, which may be the same one.
  double CostToBeat(const Group& first, const Group& second) const {
    constexpr double kMinGain = 0.25;
    return forced_ ? HUGE_VAL : first.cost + (&first == &second ? 0 : second.cost) - kMinGain;
  }

  // Samples the newest group, and queues the merges with it that look as if they would pay.
  void Propose(size_t newest) {
    Group& group = groups_[newest];
    std::vector<uint32_t> picked(rows_.size());
    Gather(ValuesOf(group).data(), rows_.data(), picked);
    std::vector<uint32_t> firsts;
    group.sample = NumberPairs(picked, picked, firsts);
    group.sample_distinct = static_cast<uint32_t>(firsts.size());
    for (size_t other = 0; other <= newest; ++other) {
      const Group& partner = groups_[other];
      const auto [near, far] = std::minmax(partner.lanes[0], group.lanes[0]);
      if (partner.merged || far - near > kMaxDistance || (other == newest && !group.tables.empty()))
        continue;
      if (!forced_ &&
          10 * size_t{std::max(group.sample_distinct, partner.sample_distinct)} > 9 * rows_.size())
        continue;
      const double gain = CostToBeat(partner, group) - EstimateCost(partner, group);
      if (gain > 0) candidates_.push({other == newest ? gain / 4 : gain, other, newest});
    }
  }

  double EstimateCost(const Group& first, const Group& second) const {
    std::vector<uint32_t> firsts;
    std::vector<uint32_t> counts;
    for (const uint32_t number : NumberPairs(first.sample, second.sample, firsts))
      Tally(counts, number);
    const double tuples = EstimateDistinct(counts, rows_.size(), draft_.row_count);
    if (tuples > kMaxTuples && !forced_) return HUGE_VAL;

    double bits = std::ceil(std::log2(tuples));
    if (tuples < kVectorSize) {
      const auto total = static_cast<double>(rows_.size());
      double entropy = 0;
      for (const uint32_t count : counts)
        entropy += count / total * std::max(1.0, std::log2(total / count));
      bits = std::min(bits, entropy + draft_.Charge(kRestartHuffmanCodec.times.extra_nanoseconds));
    }
    std::vector<uint32_t> lanes;
    std::set_union(first.lanes.begin(), first.lanes.end(), second.lanes.begin(), second.lanes.end(),
                   std::back_inserter(lanes));
    for (const uint32_t lane : lanes) {
      const double width = BitWidth(draft_.lanes[lane].max);
      // The first table is sorted.
      const double entry_bits =
          lane == lanes[0] ? std::max(width - std::log2(tuples) + 2, 1.0) : width;
      bits += tuples * entry_bits / draft_.row_count + draft_.Charge(kLookupNanoseconds);
    }
    return bits;
  }

  // Most comparisons need only the first lane, whose values are put beside the rows.
  void SortRows(Ints lanes, std::vector<uint32_t>& rows) const {
    const RowInts& leading = draft_.lanes[lanes[0]].values;
    std::vector<std::pair<uint32_t, uint32_t>> keyed(rows.size());
    for (size_t i = 0; i < rows.size(); ++i) keyed[i] = {leading[rows[i]], rows[i]};
    std::sort(keyed.begin(), keyed.end(), [&](const auto& a, const auto& b) {
      if (a.first != b.first) return a.first < b.first;
      for (const uint32_t lane : lanes.subspan(1)) {
        const RowInts& values = draft_.lanes[lane].values;
        if (values[a.second] != values[b.second]) return values[a.second] < values[b.second];
      }
      return false;
    });
    for (size_t i = 0; i < rows.size(); ++i) rows[i] = keyed[i].second;
  }

  // Tuples are numbered in their lanes' order, so the result does not depend on the order of the
  // stages, and rows that were once sorted by a group stay sorted when they are coded again.
  Group Merge(const Group& first, const Group& second) const {
    Group group;
    std::set_union(first.lanes.begin(), first.lanes.end(), second.lanes.begin(), second.lanes.end(),
                   std::back_inserter(group.lanes));
    std::vector<uint32_t> rows;
    group.tuples = NumberPairs(ValuesOf(first), ValuesOf(second), rows);
    SortRows(group.lanes, rows);
    std::vector<uint32_t> rank_of(rows.size());
    for (uint32_t rank = 0; rank < rows.size(); ++rank) rank_of[group.tuples[rows[rank]]] = rank;
    Gather(rank_of.data(), group.tuples.data(), group.tuples);

    group.cost = draft_.CostOf(IntSample(group.tuples));
    for (const uint32_t lane : group.lanes) {
      std::vector<uint32_t>& table = group.tables.emplace_back(rows.size());
      Gather(draft_.lanes[lane].values.data(), rows.data(), table);
      group.cost +=
          draft_.CostOf(IntSample(table)) * static_cast<double>(table.size()) / draft_.row_count +
          draft_.Charge(kLookupNanoseconds);
    }
    return group;
  }

  bool TryMerge(Group& first, Group& second) {
    Group group = Merge(first, second);
    // One tuple would make a zero lane, which cannot be a source.
    if (group.tables[0].size() < 2 || group.cost >= CostToBeat(first, second)) return false;
    for (Group* old : {&first, &second}) {
      old->merged = true;
      old->tuples = RowInts();
    }
    groups_.push_back(std::move(group));
    Propose(groups_.size() - 1);
    return true;
  }

  void Install(Group& group) {
    const uint32_t source = draft_.AddCostedLane(std::move(group.tuples));
    for (size_t i = 0; i < group.lanes.size(); ++i) {
      DraftLane& lane = draft_.lanes[group.lanes[i]];
      lane.kind = LaneKind::kLookup;
      lane.source = source;
      lane.table = std::move(group.tables[i]);
    }
  }

  bool forced_;
  Draft& draft_;
  std::vector<uint32_t> rows_;
  std::vector<Group> groups_;
  std::priority_queue<Candidate> candidates_;
};

}  // namespace

void PairLanes(bool forced, Draft& draft) { Pairer(forced, draft).Run(); }

}  // namespace avq
