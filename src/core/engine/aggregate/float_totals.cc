// Sums and moments of floats. Rows are added in their order, with the server's own formulas, since
// any other way rounds differently. The moments follow Youngs and Cramer.
#include <cmath>

#include "core/engine/aggregate/totals.h"
#include "core/engine/dispatch.h"

namespace avq::engine {
namespace {

void CheckOverflow(bool overflows) {
  if (overflows) Fail(AVQ_FLOAT_OVERFLOW, "a float has overflowed");
}

template <typename Float>
Float CheckedSum(Float left, Float right) {
  const Float sum = left + right;
  if (std::isinf(sum)) [[unlikely]]
    CheckOverflow(!std::isinf(left) && !std::isinf(right));
  return sum;
}

// It starts at -0, which adding leaves every first value as it is.
template <typename Float>
class FloatSum final : public CellAccumulator<Float> {
 public:
  explicit FloatSum(uint32_t column) : CellAccumulator<Float>(-Float{0}), column_(column) {}

  void Add(const Grouping& grouping, Chunk& chunk) override {
    Vector& column = chunk.Column(column_);
    ForEachValue(grouping, column.nulls(), this->cells_.Until(grouping.end),
                 [datums = column.datums()](Float& sum, uint32_t row) {
                   sum = CheckedSum(sum, FloatOf<Float>(datums[row]));
                 });
  }
  void Read(uint32_t /*output*/, Ints groups, Vector& out) override {
    this->ReadEach(groups, out, [](Float sum) { return DatumOf(sum); });
  }

 private:
  uint32_t column_;
};

const double* DoublesOf(Vector& column, RowBuffer<double>& room) {
  const Datum* datums = column.datums();
  if (column.type().length == 8) return reinterpret_cast<const double*>(datums);
  Vectorized([=, doubles = room.get(), size = column.size()] {
    for (uint32_t row = 0; row < size; ++row) doubles[row] = FloatOf<float>(datums[row]);
  });
  return room.get();
}

void AddValue(AvqMoments& cell, double value) {
  const AvqMoments before = cell;
  cell.count += 1;
  cell.sum += value;
  if (before.count == 0) [[unlikely]] {
    if (!std::isfinite(value)) cell.squares = NAN;
    return;
  }
  const double deviation = value * cell.count - cell.sum;
  cell.squares += deviation * deviation / (cell.count * before.count);
  if (std::isinf(cell.sum) || std::isinf(cell.squares)) [[unlikely]] {
    CheckOverflow(!std::isinf(before.sum) && !std::isinf(value));
    cell.squares = NAN;
  }
}

void HandleInfinities(AvqRegression& cell, bool x_is_finite, bool y_is_finite) {
  CheckOverflow(((std::isinf(cell.x.sum) || std::isinf(cell.x.squares)) && x_is_finite) ||
                ((std::isinf(cell.y_sum) || std::isinf(cell.y_squares)) && y_is_finite) ||
                (std::isinf(cell.products) && x_is_finite && y_is_finite));
  for (double* total : {&cell.x.squares, &cell.y_squares, &cell.products})
    if (std::isinf(*total)) *total = NAN;
}

void AddPair(AvqRegression& cell, double y, double x) {
  const AvqRegression before = cell;
  cell.x.count += 1;
  cell.x.sum += x;
  cell.y_sum += y;
  if (before.x.count == 0) [[unlikely]] {
    if (!std::isfinite(x)) cell.x.squares = cell.products = NAN;
    if (!std::isfinite(y)) cell.y_squares = cell.products = NAN;
    return;
  }
  const double x_deviation = x * cell.x.count - cell.x.sum;
  const double y_deviation = y * cell.x.count - cell.y_sum;
  const double weight = 1.0 / (cell.x.count * before.x.count);
  cell.x.squares += x_deviation * x_deviation * weight;
  cell.y_squares += y_deviation * y_deviation * weight;
  cell.products += x_deviation * y_deviation * weight;
  if (!std::isfinite(cell.x.sum + cell.y_sum + cell.x.squares + cell.y_squares + cell.products))
      [[unlikely]] {
    HandleInfinities(cell, !std::isinf(before.x.sum) && !std::isinf(x),
                     !std::isinf(before.y_sum) && !std::isinf(y));
  }
}

// Of two parts' squares or products, given how far their means are apart.
double Merged(double left, double right, double left_count, double right_count, double gap,
              double other_gap) {
  const double merged =
      left + right + left_count * right_count * gap * other_gap / (left_count + right_count);
  CheckOverflow(std::isinf(merged) && !std::isinf(left) && !std::isinf(right));
  return merged;
}

void Merge(AvqMoments& cell, const AvqMoments& part) {
  if (cell.count == 0 || part.count == 0) {
    if (cell.count == 0) cell = part;
    return;
  }
  const double gap = cell.sum / cell.count - part.sum / part.count;
  cell = {cell.count + part.count, CheckedSum(cell.sum, part.sum),
          Merged(cell.squares, part.squares, cell.count, part.count, gap, gap)};
}

void Merge(AvqRegression& cell, const AvqRegression& part) {
  if (cell.x.count == 0 || part.x.count == 0) {
    if (cell.x.count == 0) cell = part;
    return;
  }
  const double x_gap = cell.x.sum / cell.x.count - part.x.sum / part.x.count;
  const double y_gap = cell.y_sum / cell.x.count - part.y_sum / part.x.count;
  cell.y_sum = CheckedSum(cell.y_sum, part.y_sum);
  cell.y_squares = Merged(cell.y_squares, part.y_squares, cell.x.count, part.x.count, y_gap, y_gap);
  cell.products = Merged(cell.products, part.products, cell.x.count, part.x.count, x_gap, y_gap);
  Merge(cell.x, part.x);
}

template <typename State>
class StateTotal : public CellAccumulator<State> {
 public:
  explicit StateTotal(const Total& total) : total_(total) {}

  void Read(uint32_t /*output*/, Ints groups, Vector& out) override {
    this->ReadEach(groups, out, [](const State& cell) { return reinterpret_cast<Datum>(&cell); });
  }

 protected:
  Vector& Argument(Chunk& chunk, int index) const { return chunk.Column(total_.columns[index]); }

  Total total_;
};

class Moments final : public StateTotal<AvqMoments> {
 public:
  explicit Moments(const Total& total)
      : StateTotal(total), needs_squares_(total.kind == TotalKind::kMoments) {}

  void Add(const Grouping& grouping, Chunk& chunk) override {
    Vector& column = Argument(chunk, 0);
    const double* values = DoublesOf(column, room_);
    AvqMoments* cells = cells_.Until(grouping.end);
    needs_squares_ = needs_squares_ || HasLarge(values, column.size());
    if (needs_squares_) {
      ForEachValue(grouping, column.nulls(), cells,
                   [=](AvqMoments& cell, uint32_t row) { AddValue(cell, values[row]); });
      return;
    }
    ForEachValue(grouping, column.nulls(), cells, [=](AvqMoments& cell, uint32_t row) {
      cell.count += 1;
      cell.sum += values[row];
    });
  }

 private:
  // The server's average fails if its squares overflow, to which smaller values add nothing.
  static bool HasLarge(const double* values, uint32_t size) {
    return Vectorized([=] {
      int64_t count = 0;
      for (uint32_t row = 0; row < size; ++row) count += std::fabs(values[row]) < 1e100 ? 0 : 1;
      return count > 0;
    });
  }

  bool needs_squares_;
  RowBuffer<double> room_;
};

class Regression final : public StateTotal<AvqRegression> {
 public:
  using StateTotal::StateTotal;

  void Add(const Grouping& grouping, Chunk& chunk) override {
    const auto* y = reinterpret_cast<const double*>(Argument(chunk, 0).datums());
    const auto* x = reinterpret_cast<const double*>(Argument(chunk, 1).datums());
    ForEachValue(grouping, Argument(chunk, 0).nulls(), cells_.Until(grouping.end),
                 [=, nulls = Argument(chunk, 1).nulls()](AvqRegression& cell, uint32_t row) {
                   if (!IsNull(nulls, row)) AddPair(cell, y[row], x[row]);
                 });
  }
};

template <typename State>
class MergedStates final : public StateTotal<State> {
 public:
  using StateTotal<State>::StateTotal;

  void Add(const Grouping& grouping, Chunk& chunk) override {
    ForEachValue(grouping, nullptr, this->cells_.Until(grouping.end),
                 [parts = this->Argument(chunk, 0).datums()](State& cell, uint32_t row) {
                   Merge(cell, avq::Load<State>(AddressOf(parts[row])));
                 });
  }
};

}  // namespace

std::unique_ptr<Accumulator> MakeFloatTotal(const Total& total, Type type) {
  switch (total.kind) {
    case TotalKind::kFloatSum:
      if (type.length == 4) return std::make_unique<FloatSum<float>>(total.columns[0]);
      return std::make_unique<FloatSum<double>>(total.columns[0]);
    case TotalKind::kRegression:
      return std::make_unique<Regression>(total);
    case TotalKind::kMergedMoments:
      return std::make_unique<MergedStates<AvqMoments>>(total);
    case TotalKind::kMergedRegression:
      return std::make_unique<MergedStates<AvqRegression>>(total);
    default:
      AVQ_ASSERT(total.kind == TotalKind::kMean || total.kind == TotalKind::kMoments);
      return std::make_unique<Moments>(total);
  }
}

}  // namespace avq::engine
