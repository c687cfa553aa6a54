// Minima, maxima and first values. Among equal extremes that look different, the server keeps the
// last, and for padded text the first.
#include <cmath>

#include "core/engine/aggregate/totals.h"
#include "core/engine/aggregate/value_cells.h"
#include "core/engine/data/packed_numeric.h"
#include "core/engine/data/row_store.h"
#include "core/engine/hash/hash.h"
#include "core/engine/host.h"
#include "core/simd/kernels.h"

namespace avq::engine {
namespace {

// A minimum is kept as the maximum of the complements.
class IntegerExtreme final : public CellAccumulator<int64_t> {
 public:
  IntegerExtreme(const Total& total, Type type)
      : CellAccumulator(INT64_MIN >> (64 - 8 * type.length)),
        column_(total.columns[0]),
        flip_(total.is_highest ? 0 : -1) {}

  void Add(const Grouping& grouping, Chunk& chunk) override {
    int64_t* cells = cells_.Until(grouping.end);
    if (grouping.is_one) return AddToOne(cells[grouping.groups[0]], chunk);
    Vector& column = chunk.Column(column_);
    ForEachValue(grouping, column.nulls(), cells,
                 [values = column.integers(), flip = flip_](int64_t& best, uint32_t row) {
                   best = std::max(best, values[row] ^ flip);
                 });
  }
  void Read(uint32_t /*output*/, Ints groups, Vector& out) override {
    ReadEach(groups, out, [&](int64_t best) { return best ^ flip_; });
  }

 private:
  int64_t BestOf(Range bounds) const { return flip_ == 0 ? bounds.highest : ~bounds.lowest; }

  // The block's summary often has the answer, or shows that the rows have none better.
  void AddToOne(int64_t& best, Chunk& chunk) const {
    const Summary summary = chunk.Summarize(column_);
    if (summary.null_count == chunk.size() || (summary.bounds && BestOf(*summary.bounds) <= best))
      return;
    if (summary.bounds && summary.bounds_are_tight) {
      best = BestOf(*summary.bounds);
      return;
    }
    Vector& column = chunk.Column(column_);
    const uint8_t* nulls = column.nulls();
    if (nulls == nullptr || std::memchr(nulls, 0, column.size()) != nullptr)
      best = std::max(best, BestOf(column.tight_bounds()));
  }

  uint32_t column_;
  int64_t flip_;
};

struct RankedFloat {
  int64_t rank;
  Datum datum;
};

// For no rows it gives the value that any other replaces, so that merging it changes nothing.
class FloatExtreme final : public CellAccumulator<RankedFloat> {
 public:
  FloatExtreme(const Total& total, Type type)
      : CellAccumulator({INT64_MIN, Worst(total.is_highest, type)}),
        column_(total.columns[0]),
        flip_(total.is_highest ? 0 : -1) {}

  void Add(const Grouping& grouping, Chunk& chunk) override {
    Vector& column = chunk.Column(column_);
    ForEachValue(grouping, column.nulls(), cells_.Until(grouping.end),
                 [datums = column.datums(), flip = flip_, length = column.type().length](
                     RankedFloat& best, uint32_t row) {
                   const int64_t rank = FloatRank(datums[row], length) ^ flip;
                   if (rank >= best.rank) best = {rank, datums[row]};
                 });
  }
  void Read(uint32_t /*output*/, Ints groups, Vector& out) override {
    ReadEach(groups, out, [](const RankedFloat& best) { return best.datum; });
  }

 private:
  static Datum Worst(bool is_highest, Type type) {
    const double worst = is_highest ? -HUGE_VAL : NAN;
    return type.length == 4 ? DatumOf(static_cast<float>(worst)) : DatumOf(worst);
  }

  uint32_t column_;
  int64_t flip_;
};

class ValueExtreme final : public Accumulator {
 public:
  ValueExtreme(const Total& total, Type type)
      : total_(total), type_(type), cells_(type), candidates_(type) {}

  void Add(const Grouping& grouping, Chunk& chunk) override {
    Vector& column = chunk.Column(total_.columns[0]);
    const Dictionary* dictionary = column.dictionary();
    const bool is_ordered =
        dictionary != nullptr && dictionary->traits().is_ordered && total_.order == nullptr;
    cells_.Until(grouping.end);
    if (!is_ordered &&
        (dictionary == nullptr || !total_.ties_are_identical || total_.order == nullptr))
      return Compare(grouping.groups, column);

    std::array<uint16_t, kVectorSize> room;
    const Rows rows = is_ordered ? BestCodes(grouping, column, room.data())
                                 : NewCodes(grouping, column, room.data());
    IntVector groups;
    for (size_t i = 0; i < rows.size(); ++i) groups[i] = grouping.groups[rows[i]];
    if (rows.empty()) return;
    candidates_.Gather(column, rows);
    Compare({groups.data(), rows.size()}, candidates_);
  }

  // A value as ValueCells has it, for a group that has a cell.
  void Offer(uint32_t group, uint64_t word) {
    ValueCells::Cell& best = cells_.Until(0)[group];
    if (!best.is_set || Replaces(word, best.word)) cells_.Set(best, word);
  }

  void Finish(uint32_t end) override { cells_.Until(end); }
  void Read(uint32_t /*output*/, Ints groups, Vector& out) override { cells_.Read(groups, out); }
  size_t memory() const override { return cells_.memory() + bars_.memory() + MemoryOf(seen_); }

 private:
  // The best code that a group has had, under the dictionary with that stamp.
  struct Bar {
    uint32_t stamp;
    uint32_t merit;
  };

  bool IsNewDictionary(const Vector& column) {
    const uint64_t identity = column.dictionary()->traits().identity;
    return std::exchange(identity_, identity) != identity;
  }

  Rows BestCodes(const Grouping& grouping, Vector& column, uint16_t* rows) {
    stamp_ += IsNewDictionary(column) ? 1 : 0;
    Bar* bars = bars_.Until(grouping.end);
    const uint32_t* codes = column.codes();
    const uint32_t first = column.dictionary()->traits().first_value;
    const uint32_t flip = total_.is_highest ? 0 : UINT32_MAX;
    if (const Bar bar = bars[grouping.groups[0]]; grouping.is_one && bar.stamp == stamp_) {
      const Bounds bounds = ActiveKernels().bounds({codes, column.size()});
      if ((total_.is_highest ? bounds.max : ~bounds.min) <= bar.merit) return {};
    }
    size_t count = 0;
    for (uint32_t row = 0, stamp = stamp_; row < column.size(); ++row) {
      Bar& bar = bars[grouping.groups[row]];
      if ((bar.stamp == stamp && (codes[row] ^ flip) <= bar.merit) || codes[row] < first) continue;
      bar = {stamp, codes[row] ^ flip};
      rows[count++] = static_cast<uint16_t>(row);
    }
    const auto is_beaten = [&](uint16_t row) {
      return (codes[row] ^ flip) != bars[grouping.groups[row]].merit;
    };
    return {rows, std::remove_if(rows, rows + count, is_beaten)};
  }

  // Leaves out most of the rows whose group has had the same code before.
  Rows NewCodes(const Grouping& grouping, Vector& column, uint16_t* rows) {
    constexpr uint32_t kSeenBits = 12;
    if (IsNewDictionary(column) || seen_.empty()) seen_.assign(size_t{1} << kSeenBits, 0);
    size_t count = 0;
    for (uint32_t row = 0; row < column.size(); ++row) {
      const uint64_t pair = uint64_t{grouping.groups[row]} << 32 | column.codes()[row];
      rows[count] = static_cast<uint16_t>(row);
      count += std::exchange(seen_[TopBits(pair) >> (32 - kSeenBits)], pair) != pair ? 1 : 0;
    }
    return {rows, count};
  }

  bool Replaces(uint64_t word, uint64_t best) const {
    const int sign = total_.order != nullptr ? ServerCompare(total_.order, word, best)
                     : type_.kind == AVQ_KIND_NUMERIC
                         ? ComparePacked(word, best)
                         : CompareBytes(ComparedBytes(type_, word), ComparedBytes(type_, best));
    if (sign == 0) return !total_.ties_are_identical && type_.kind != AVQ_KIND_PADDED_TEXT;
    return (sign > 0) == total_.is_highest;
  }

  void Compare(Ints groups, Vector& values) {
    std::array<uint64_t, kVectorSize> packed;
    Arena scratch;
    const bool is_numeric = type_.kind == AVQ_KIND_NUMERIC;
    AVQ_ASSERT(!is_numeric || total_.order == nullptr);
    if (is_numeric) PackNumerics(values, scratch, packed.data());
    const uint64_t* words = is_numeric ? packed.data() : values.plain_datums();
    const uint8_t* nulls = values.nulls();
    for (uint32_t row = 0; row < groups.size(); ++row)
      if (!IsNull(nulls, row)) Offer(groups[row], words[row]);
    cells_.CollectGarbage();
  }

  Total total_;
  Type type_;
  ValueCells cells_;
  Vector candidates_;
  uint64_t identity_ = 0;
  uint32_t stamp_ = 0;
  Cells<Bar> bars_;
  std::vector<uint64_t> seen_;
};

// Takes numerics of one display scale as integers, and hands their extremes to the general form
// only when another scale comes, or at the end.
class NumericExtreme final : public Accumulator {
 public:
  explicit NumericExtreme(const Total& total)
      : column_(total.columns[0]), flip_(total.is_highest ? 0 : -1), general_(total, kNumeric) {}

  void Add(const Grouping& grouping, Chunk& chunk) override {
    Vector& column = chunk.Column(column_);
    const Decimals* decimals =
        changes_left_ > 0 && column.has_decimals() ? column.decimals() : nullptr;
    const bool is_plain = decimals != nullptr && decimals->drops == nullptr &&
                          FitsInline(column.bounds().lowest) && FitsInline(column.bounds().highest);
    if (!is_plain || decimals->scale != scale_) HandOver();
    if (!is_plain) return general_.Add(grouping, chunk);
    scale_ = decimals->scale;
    ForEachValue(grouping, column.nulls(), best_.Until(grouping.end),
                 [scaled = decimals->scaled, flip = flip_](int64_t& best, uint32_t row) {
                   best = std::max(best, scaled[row] ^ flip);
                 });
  }

  void Finish(uint32_t end) override {
    HandOver();
    general_.Finish(end);
  }
  void Read(uint32_t output, Ints groups, Vector& out) override {
    general_.Read(output, groups, out);
  }
  size_t memory() const override {
    return general_.memory() + best_.memory() + best_.size() * sizeof(ValueCells::Cell);
  }

 private:
  static constexpr int64_t kNone = INT64_MIN;

  void HandOver() {
    if (best_.size() == 0) return;
    general_.Finish(best_.size());
    for (uint32_t group = 0; group < best_.size(); ++group)
      if (best_[group] != kNone) general_.Offer(group, InlineWord({best_[group] ^ flip_, scale_}));
    best_ = Cells<int64_t>(kNone);
    --changes_left_;
  }

  uint32_t column_;
  int64_t flip_;
  ValueExtreme general_;
  Cells<int64_t> best_{kNone};
  uint32_t scale_ = 0;
  int changes_left_ = 8;  // since each takes a pass over all groups
};

class First final : public Accumulator {
 public:
  First(uint32_t column, Type type) : column_(column), values_(type), firsts_(type) {}

  void Add(const Grouping& grouping, Chunk& chunk) override {
    std::array<uint16_t, kVectorSize> rows;
    IntVector groups;
    size_t count = 0;
    uint8_t* seen = seen_.Until(grouping.end);
    for (uint32_t row = 0; row < chunk.size(); ++row) {
      rows[count] = static_cast<uint16_t>(row);
      groups[count] = grouping.groups[row];
      count += 1 - std::exchange(seen[grouping.groups[row]], 1);
    }
    if (count == 0) return;
    chunk.Read(column_, {rows.data(), count}, firsts_);
    values_.Extend(grouping.end);
    values_.Put({groups.data(), count}, firsts_);
  }
  void Finish(uint32_t end) override { values_.Extend(end); }
  void Read(uint32_t /*output*/, Ints groups, Vector& out) override { values_.Read(groups, out); }
  size_t memory() const override { return seen_.memory() + values_.memory(); }

 private:
  uint32_t column_;
  Cells<uint8_t> seen_;
  StoredColumn values_;
  Vector firsts_;
};

}  // namespace

std::unique_ptr<Accumulator> MakeExtreme(const Total& total, Type type) {
  if (type.kind == AVQ_KIND_NUMERIC) return std::make_unique<NumericExtreme>(total);
  if (ExtremeKnowsNoRows(type, total)) return std::make_unique<ValueExtreme>(total, type);
  if (type.kind == AVQ_KIND_FLOAT) return std::make_unique<FloatExtreme>(total, type);
  return std::make_unique<IntegerExtreme>(total, type);
}

std::unique_ptr<Accumulator> MakeFirst(uint32_t column, Type type) {
  return std::make_unique<First>(column, type);
}

}  // namespace avq::engine
