// Counts, sums of integers and numerics, and bitwise folds.
#include <unordered_map>

#include "core/engine/aggregate/totals.h"
#include "core/engine/data/big_decimal.h"
#include "core/engine/dispatch.h"
#include "core/value/numeric.h"

namespace avq::engine {
namespace {

// With so few groups, neighbouring rows would wait for each other's stores to one cell.
constexpr uint32_t kFewGroups = 32;
constexpr uint32_t kLanes = 4;

// The sum of any of the values must fit 64 bits, unless the cells have no more. NULLs must be 0.
template <typename T, typename ValueOf>
void AddUp(const Grouping& grouping, T* cells, ValueOf value_of) {
  const uint32_t* groups = grouping.groups.data();
  const size_t size = grouping.groups.size();
  if (grouping.is_one) {
    cells[groups[0]] += Vectorized([=] {
      int64_t sum = 0;
      for (size_t row = 0; row < size; ++row) sum += value_of(row);
      return sum;
    });
    return;
  }
  size_t row = 0;
  if (grouping.end <= kFewGroups && size >= kLanes * kFewGroups) {
    std::array<std::array<int64_t, kFewGroups>, kLanes> lanes{};
    for (; row + kLanes <= size; row += kLanes)
      for (size_t lane = 0; lane < kLanes; ++lane)
        lanes[lane][groups[row + lane]] += value_of(row + lane);
    for (uint32_t group = 1; group < grouping.end; ++group)
      for (const auto& lane : lanes) cells[group] += lane[group];
  }
  for (; row < size; ++row) cells[groups[row]] += value_of(row);
}

// Unsigned halves, of the values plus 2^63, can be added with SIMD instructions.
Int128 SumInHalves(std::span<const int64_t> values) {
  return Vectorized([=] {
    uint64_t low = 0;
    uint64_t high = 0;
    for (const int64_t value : values) {
      low += static_cast<uint32_t>(value);
      high += static_cast<uint64_t>(value ^ INT64_MIN) >> 32;
    }
    return (Int128{high} << 32) + low - (Int128{values.size()} << 63);
  });
}

class IntegerTotal : public CellAccumulator<int64_t> {
 public:
  using CellAccumulator::CellAccumulator;

  void Read(uint32_t /*output*/, Ints groups, Vector& out) override {
    ReadEach(groups, out, [](int64_t cell) { return cell; });
  }
};

class RowCount final : public IntegerTotal {
 public:
  void Add(const Grouping& grouping, Chunk& /*chunk*/) override {
    AddUp(grouping, cells_.Until(grouping.end), [](size_t) { return 1; });
  }
};

// It has no cells until it meets a NULL.
class NullCount final : public IntegerTotal {
 public:
  explicit NullCount(uint32_t column) : column_(column) {}

  void Add(const Grouping& grouping, Chunk& chunk) override {
    const std::optional<uint32_t> known = chunk.Summarize(column_).null_count;
    if (known == 0U) return;
    if (known && grouping.is_one) {
      cells_.Until(grouping.end)[grouping.groups[0]] += *known;
    } else if (const uint8_t* nulls = chunk.Column(column_).nulls()) {
      AddUp(grouping, cells_.Until(grouping.end), [=](size_t row) { return nulls[row]; });
    }
  }
  void Finish(uint32_t end) override { cells_.Until(cells_.size() > 0 ? end : 0); }
  void Read(uint32_t output, Ints groups, Vector& out) override {
    if (cells_.size() > 0) return IntegerTotal::Read(output, groups, out);
    std::fill_n(out.StartDatums(static_cast<uint32_t>(groups.size())), groups.size(), 0);
  }

 private:
  uint32_t column_;
};

class SmallSum final : public IntegerTotal {
 public:
  explicit SmallSum(uint32_t column) : column_(column) {}

  void Add(const Grouping& grouping, Chunk& chunk) override {
    AddUp(grouping, cells_.Until(grouping.end),
          [values = chunk.Column(column_).integers()](size_t row) { return values[row]; });
  }

 private:
  uint32_t column_;
};

class Bits final : public IntegerTotal {
 public:
  explicit Bits(const Total& total)
      : IntegerTotal(total.kind == TotalKind::kBitAnd ? -1 : 0), total_(total) {}

  void Add(const Grouping& grouping, Chunk& chunk) override {
    Vector& column = chunk.Column(total_.columns[0]);
    ForEachValue(grouping, column.nulls(), cells_.Until(grouping.end),
                 [values = column.integers(), kind = total_.kind](int64_t& cell, uint32_t row) {
                   cell = kind == TotalKind::kBitAnd  ? cell & values[row]
                          : kind == TotalKind::kBitOr ? cell | values[row]
                                                      : cell ^ values[row];
                 });
  }

 private:
  Total total_;
};

// Adds 64-bit values of one scale, which cannot overflow 128 bits. Any others go to a BigDecimal.
class ExactSum final : public CellAccumulator<Int128> {
 public:
  explicit ExactSum(uint32_t column) : column_(column) {}

  void Add(const Grouping& grouping, Chunk& chunk) override {
    Vector& column = chunk.Column(column_);
    Finish(grouping.end);
    if (column.type().kind == AVQ_KIND_INTEGER)
      return AddScaled(grouping, column.integers(), column.bounds());

    const Decimals* decimals = column.decimals();
    if (decimals == nullptr || !TakeScale(decimals->scale)) return AddBig(grouping, column);
    const int64_t factor = kPowersOfTen[scale_ - decimals->scale];
    Range bounds = column.bounds();
    if (__builtin_mul_overflow(bounds.lowest, factor, &bounds.lowest) ||
        __builtin_mul_overflow(bounds.highest, factor, &bounds.highest))
      return AddBig(grouping, column);

    std::array<int64_t, kVectorSize> rescaled;
    for (uint32_t row = 0; factor > 1 && row < column.size(); ++row)
      rescaled[row] = decimals->scaled[row] * factor;
    if (factor > 1 || decimals->drops != nullptr || column.nulls() != nullptr ||
        !grouping.are_all_met)
      TrackShownScales();
    if (shown_.size() > 0) NoteShownScales(grouping, column);
    met_end_ = grouping.end;
    AddScaled(grouping, factor > 1 ? rescaled.data() : decimals->scaled, bounds);
  }

  void Finish(uint32_t end) override {
    cells_.Until(end);
    if (shown_.size() > 0) shown_.Until(end);
  }

  void Read(uint32_t /*output*/, Ints groups, Vector& out) override {
    const auto size = static_cast<uint32_t>(groups.size());
    if (std::ranges::all_of(groups, [&](uint32_t group) { return IsSmall(group); })) {
      int64_t* scaled = out.StartDecimals(size, scale_);
      for (uint32_t row = 0; row < size; ++row)
        scaled[row] = static_cast<int64_t>(cells_[groups[row]]);
      uint8_t* drops = shown_.size() > 0 ? out.StartDrops() : nullptr;
      for (uint32_t row = 0; drops != nullptr && row < size; ++row)
        drops[row] = static_cast<uint8_t>(scale_ - shown_[groups[row]]);
      return;
    }
    Datum* datums = out.StartDatums(size);
    for (uint32_t row = 0; row < size; ++row) {
      const auto big = big_.find(groups[row]);
      const uint32_t shown = shown_.size() > 0 ? shown_[groups[row]] : scale_;
      BigDecimal sum = big != big_.end() ? big->second : BigDecimal();
      sum.Add(cells_[groups[row]] / kPowersOfTen[scale_ - shown], shown);
      datums[row] = sum.Write(out.arena());
    }
  }

  size_t memory() const override { return cells_.memory() + shown_.memory() + big_memory_; }

 private:
  bool IsSmall(uint32_t group) const {
    return cells_[group] == static_cast<int64_t>(cells_[group]) &&
           (big_.empty() || !big_.contains(group));
  }

  void AddScaled(const Grouping& grouping, const int64_t* values, Range bounds) {
    constexpr int64_t kSummable = INT64_MAX / kVectorSize;
    Int128* cells = cells_.Until(grouping.end);
    if (bounds.lowest >= -kSummable && bounds.highest <= kSummable) {
      AddUp(grouping, cells, [=](size_t row) { return values[row]; });
    } else if (grouping.is_one) {
      cells[grouping.groups[0]] += SumInHalves({values, grouping.groups.size()});
    } else {
      ForEachValue(grouping, nullptr, cells,
                   [=](Int128& cell, uint32_t row) { cell += values[row]; });
    }
  }

  void AddBig(const Grouping& grouping, Vector& column) {
    // What the allocator and the map add to each.
    constexpr size_t kOverhead = 64;
    TrackShownScales();
    const Datum* datums = column.plain_datums();
    for (uint32_t row = 0; row < column.size(); ++row) {
      if (datums[row] == 0) continue;
      const auto [entry, is_new] = big_.try_emplace(grouping.groups[row]);
      big_memory_ -= is_new ? 0 : entry->second.memory() + kOverhead;
      entry->second.Add(datums[row]);
      big_memory_ += entry->second.memory() + kOverhead;
    }
  }

  // Raises the scale of all cells, if they then stay far from overflow.
  bool TakeScale(uint32_t scale) {
    if (scale <= scale_) return true;
    const int64_t factor = kPowersOfTen[scale - scale_];
    const Int128 most = (Int128{1} << 120) / factor;
    for (uint32_t group = 0; group < cells_.size(); ++group)
      if (cells_[group] > most || cells_[group] < -most) return false;
    if (met_end_ > 0) TrackShownScales();
    for (uint32_t group = 0; group < cells_.size(); ++group) cells_[group] *= factor;
    scale_ = scale;
    return true;
  }

  // From now on, groups may show fewer decimals than the cells have.
  void TrackShownScales() {
    if (shown_.size() > 0) return;
    uint8_t* shown = shown_.Until(cells_.size());
    std::fill_n(shown, met_end_, scale_);
  }

  void NoteShownScales(const Grouping& grouping, Vector& column) {
    ForEachValue(grouping, column.nulls(), shown_.Until(grouping.end),
                 [decimals = *column.decimals()](uint8_t& shown, uint32_t row) {
                   const uint32_t drop = decimals.drops != nullptr ? decimals.drops[row] : 0;
                   shown = std::max(shown, static_cast<uint8_t>(decimals.scale - drop));
                 });
  }

  uint32_t column_;
  uint32_t scale_ = 0;
  // Empty while the groups below `met_end_` have all had values, and only at that scale.
  Cells<uint8_t> shown_;
  uint32_t met_end_ = 0;
  std::unordered_map<uint32_t, BigDecimal> big_;
  size_t big_memory_ = 0;
};

}  // namespace

std::unique_ptr<Accumulator> MakeCount(const Total& total) {
  if (total.kind == TotalKind::kRows) return std::make_unique<RowCount>();
  return std::make_unique<NullCount>(total.columns[0]);
}

std::unique_ptr<Accumulator> MakeSmallSum(uint32_t column) {
  return std::make_unique<SmallSum>(column);
}

std::unique_ptr<Accumulator> MakeExactSum(uint32_t column) {
  return std::make_unique<ExactSum>(column);
}

std::unique_ptr<Accumulator> MakeBits(const Total& total) { return std::make_unique<Bits>(total); }

}  // namespace avq::engine
