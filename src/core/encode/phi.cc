#include "core/encode/phi.h"

#include <numeric>

#include "core/encode/numbering.h"
#include "core/simd/kernels.h"

namespace avq {
namespace {

constexpr double kDigitNanoseconds = 0.15;
// In bits a row.
constexpr double kMinGain = 0.25;

class Digits {
 public:
  explicit Digits(const Draft& draft) : draft_(&draft) {}

  const std::vector<uint32_t>& lanes() const { return lanes_; }
  bool Has(uint32_t lane) const { return std::count(lanes_.begin(), lanes_.end(), lane) > 0; }
  bool CanAdd(uint32_t lane) const { return product_ * RadixOf(lane) <= UINT32_MAX && !Has(lane); }
  void Add(uint32_t lane) {
    product_ *= RadixOf(lane);
    lanes_.push_back(lane);
  }

 private:
  uint64_t RadixOf(uint32_t lane) const { return uint64_t{draft_->lanes[lane].max} + 1; }

  const Draft* draft_;
  std::vector<uint32_t> lanes_;
  uint64_t product_ = 1;
};

// The digits by which the rows are already sorted, or sorted in long pieces. Each next digit is a
// lane that hardly ever falls between neighbours that agree on the digits so far.
Digits FindExistingOrder(const Draft& draft, Ints stored) {
  std::vector<uint32_t> tied =
      SampleRows(draft.row_count - 1, std::clamp(draft.row_count / 16, 128U, 2048U));
  const size_t few = tied.size() / 64;
  Digits digits(draft);
  while (tied.size() > few) {
    uint32_t best = kNoLane;
    std::pair<size_t, size_t> best_changes(SIZE_MAX, SIZE_MAX);
    for (const uint32_t lane : stored) {
      if (!digits.CanAdd(lane)) continue;
      const Ints values = draft.lanes[lane].values;
      size_t rises = 0;
      size_t falls = 0;
      for (const uint32_t row : tied) {
        rises += values[row + 1] > values[row] ? 1 : 0;
        falls += values[row + 1] < values[row] ? 1 : 0;
      }
      if (rises <= 8 * falls || std::pair(falls, rises) >= best_changes) continue;
      best = lane;
      best_changes = {falls, rises};
    }
    if (best == kNoLane) break;
    digits.Add(best);
    const Ints values = draft.lanes[best].values;
    std::erase_if(tied, [&](uint32_t row) { return values[row + 1] != values[row]; });
  }
  return digits;
}

// What a lane would cost with its rows in no particular order.
struct Shuffled {
  uint32_t lane;
  double cost;
  double waste;  // how much less its digit would take; negative if its values are skewed
};

std::vector<Shuffled> MeasureShuffled(const Draft& draft, Ints stored) {
  std::vector<uint32_t> rows =
      SampleRows(draft.row_count, std::min(kVectorSize, draft.row_count / 4 + 1));
  std::sort(rows.begin(), rows.end(),
            [](uint32_t a, uint32_t b) { return Mix(Mix(a)) < Mix(Mix(b)); });
  std::vector<Shuffled> lanes;
  for (const uint32_t lane : stored) {
    IntSample sample(draft.lanes[lane].values, rows);
    sample.sequence_length = draft.row_count;
    const double cost = draft.CostOf(sample);
    lanes.push_back({lane, cost, cost - std::log2(draft.lanes[lane].max + 1.0)});
  }
  return lanes;
}

// Sorting saves only on about the first log2(rows) bits of a tuple, so digits are added until the
// rows are nearly all told apart, and after that only where a radix beats a whole number of bits.
Digits Extend(Digits digits, std::vector<Shuffled> lanes, const Draft& draft) {
  std::stable_sort(lanes.begin(), lanes.end(), [&](const Shuffled& a, const Shuffled& b) {
    return draft.lanes[a.lane].max < draft.lanes[b.lane].max;
  });
  double bits_left = std::log2(draft.row_count) + 1;
  for (const Shuffled& next : lanes) bits_left -= digits.Has(next.lane) ? next.cost : 0;
  for (const Shuffled& next : lanes) {
    const bool pays = next.waste > draft.Charge(kDigitNanoseconds) + 0.25;
    if (!digits.CanAdd(next.lane) || (bits_left <= 0 && !pays)) continue;
    digits.Add(next.lane);
    // A cost overstates a lane's information by its rounding and by its charge for time.
    bits_left -= std::max(next.cost - std::max(next.waste, next.waste < 0 ? 1.0 : 0.0), 0.0);
  }
  return digits;
}

// A stable radix sort.
RowInts SortedOrder(Ints keys) {
  const uint32_t key_width = BitWidth(ActiveKernels().bounds(keys).max | 1);
  const uint32_t passes = (key_width + 10) / 11;
  const uint32_t width = (key_width + passes - 1) / passes;
  RowInts order(keys.size());
  RowInts next(keys.size());
  std::iota(order.begin(), order.end(), 0);
  for (uint32_t shift = 0; shift < key_width; shift += width) {
    std::vector<uint32_t> starts(size_t{1} << width);
    const uint32_t mask = LowMask(width);
    for (const uint32_t key : keys) ++starts[key >> shift & mask];
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0U);
    for (const uint32_t row : order) next[starts[keys[row] >> shift & mask]++] = row;
    order.swap(next);
  }
  return order;
}

// Strings next to similar ones code better. This counts the bits a row that neighbours share.
double SharedPrefixBits(const Draft& draft, Ints order) {
  constexpr double kBitsPerSharedByte = 3;
  const std::vector<uint32_t> rows = SampleRows(draft.row_count - 1, 128);
  double shared = 0;
  for (const DraftColumn& column : draft.columns) {
    if (column.form != ColumnForm::kPlain) continue;
    for (const uint32_t row : rows) {
      const Bytes a = column.plain_values[order.empty() ? row : order[row]];
      const Bytes b = column.plain_values[order.empty() ? row + 1 : order[row + 1]];
      if (a.empty() || b.empty()) continue;
      // The first byte is often a length.
      shared += static_cast<double>(
          std::mismatch(a.begin() + 1, a.end(), b.begin() + 1, b.end()).first - a.begin());
    }
  }
  return kBitsPerSharedByte * shared / static_cast<double>(rows.size());
}

struct Arrangement {
  std::vector<uint32_t> digits;
  RowInts phi;
  RowInts order;
  double cost = 0;
};

Arrangement Arrange(const Draft& draft, Ints stored, const Digits& digits, bool reorder,
                    bool forced) {
  Arrangement result{digits.lanes(), ComputePhi(draft, digits.lanes()), {}};
  if (reorder && !std::is_sorted(result.phi.begin(), result.phi.end()))
    result.order = SortedOrder(result.phi);
  const bool moved = !result.order.empty();
  if (!result.digits.empty()) {
    result.cost =
        draft.CostOf(moved ? IntSample(result.phi, result.order) : IntSample(result.phi)) +
        draft.Charge(kDigitNanoseconds) * static_cast<double>(result.digits.size());
  }
  if (moved && result.digits.size() > 1 && !forced) {
    // The order may be all that helps, if it leaves each digit with a pattern of its own.
    double apart = 0;
    for (const uint32_t lane : result.digits)
      apart += draft.CostOf(IntSample(draft.lanes[lane].values, result.order));
    if (apart < result.cost - kMinGain) {
      result.cost = apart;
      result.digits.clear();
    }
  }
  for (const uint32_t lane : stored) {
    if (digits.Has(lane)) continue;
    const DraftLane& other = draft.lanes[lane];
    result.cost += moved ? draft.CostOf(IntSample(other.values, result.order)) : other.cost;
  }
  result.cost -= SharedPrefixBits(draft, result.order);
  return result;
}

void Install(Arrangement arrangement, Draft& draft) {
  draft.order = std::move(arrangement.order);
  // A single digit is phi itself.
  if (arrangement.digits.size() < 2) return;
  const uint32_t source = draft.AddLane(std::move(arrangement.phi));
  uint32_t weight = 1;
  for (size_t i = arrangement.digits.size(); i-- > 0;) {
    DraftLane& digit = draft.lanes[arrangement.digits[i]];
    digit.kind = LaneKind::kDigit;
    digit.source = source;
    digit.weight = weight;
    weight *= digit.max + 1;
  }
}

}  // namespace

RowInts ComputePhi(const Draft& draft, Ints digit_lanes) {
  RowInts phi(digit_lanes.empty() ? 0 : draft.row_count);
  for (const uint32_t lane : digit_lanes) {
    const Ints digits = draft.lanes[lane].values;
    const uint32_t radix = draft.lanes[lane].max + 1;
    for (size_t row = 0; row < phi.size(); ++row) phi[row] = phi[row] * radix + digits[row];
  }
  return phi;
}

void ChoosePhi(bool may_reorder, bool forced, Draft& draft) {
  const std::vector<uint32_t> stored = draft.StoredLanes();
  if (stored.empty() || draft.row_count < 2) return;
  Arrangement best = Arrange(draft, stored, Digits(draft), false, forced);
  const auto consider = [&](const Digits& digits, bool reorder) {
    if (digits.lanes().empty()) return;
    Arrangement next = Arrange(draft, stored, digits, reorder, forced);
    if (forced || next.cost < best.cost - kMinGain) best = std::move(next);
  };

  const Digits existing = FindExistingOrder(draft, stored);
  if (existing.lanes().size() > 1) consider(existing, false);
  if (may_reorder || forced) {
    const std::vector<Shuffled> shuffled = MeasureShuffled(draft, stored);
    if (!existing.lanes().empty()) {
      const Digits extended = Extend(existing, shuffled, draft);
      if (extended.lanes().size() > existing.lanes().size()) consider(extended, may_reorder);
    }
    // A new order gives up what arrival order saves, for about the information in a permutation.
    double hoped = 2 - std::log2(draft.row_count) - SharedPrefixBits(draft, {});
    for (const Shuffled& lane : shuffled) hoped += lane.cost;
    if (forced || hoped < best.cost) consider(Extend(Digits(draft), shuffled, draft), may_reorder);
  }
  Install(std::move(best), draft);
}

}  // namespace avq
