// Counts, sums and averages over frames.
#include <cmath>

#include "core/engine/window/function.h"
#include "core/engine/window/numeric_total.h"

namespace avq::engine {
namespace {

// Each of these sums values that are not NULL. `count` includes the one that is added. Add returns
// false on overflow, and Result gives a word of the function's type.

// It also serves a count, which ignores the sum.
class IntegerSum {
 public:
  static constexpr bool kCanRemove = true;

  explicit IntegerSum(const AvqWindowFunction& plan) : plan_(plan) {}
  void Clear() { sum_ = 0; }
  bool Add(uint64_t word, int64_t /*count*/) {
    sum_ += static_cast<int64_t>(word);
    return true;
  }
  void Remove(uint64_t word) { sum_ -= static_cast<int64_t>(word); }

  uint64_t Result(int64_t count, Arena& arena) {
    const auto narrow = static_cast<int64_t>(sum_);
    if (plan_.type.by_value) return plan_.kind == AVQ_WINDOW_COUNT ? count : narrow;
    if (plan_.kind == AVQ_WINDOW_SUM && narrow == sum_ && FitsInline(narrow))
      return InlineWord({narrow, 0});
    result_.Clear();
    result_.Add(sum_, 0);
    if (plan_.kind == AVQ_WINDOW_AVERAGE) result_.Divide(count);
    return PackNumeric(result_.Write(arena), arena);
  }

 private:
  const AvqWindowFunction& plan_;
  Int128 sum_ = 0;
  BigDecimal result_;
};

class NumericSum {
 public:
  static constexpr bool kCanRemove = true;

  explicit NumericSum(const AvqWindowFunction& plan) : divides_(plan.kind == AVQ_WINDOW_AVERAGE) {}
  void Clear() { total_.Clear(); }
  bool Add(uint64_t word, int64_t /*count*/) {
    total_.Add(word, 1);
    return true;
  }
  void Remove(uint64_t word) { total_.Add(word, -1); }
  uint64_t Result(int64_t count, Arena& arena) {
    return total_.Result(divides_ ? count : 0, arena);
  }

 private:
  bool divides_;
  NumericTotal total_;
};

// Floats round as the server's do only if each frame is added up from its start.
template <typename Float>
class FloatSum {
 public:
  static constexpr bool kCanRemove = false;

  explicit FloatSum(const AvqWindowFunction& /*plan*/) {}
  // Adding any value to -0 gives that value.
  void Clear() { sum_ = -Float{0}; }
  bool Add(uint64_t word, int64_t /*count*/) {
    const auto value = FloatOf<Float>(word);
    const Float before = std::exchange(sum_, sum_ + value);
    return !std::isinf(sum_) || std::isinf(before) || std::isinf(value);
  }
  uint64_t Result(int64_t /*count*/, Arena& /*arena*/) const { return DatumOf(sum_); }

 private:
  Float sum_ = -Float{0};
};

// The server also keeps the sum of squared deviations, and fails if that overflows.
template <typename Float>
class FloatAverage {
 public:
  static constexpr bool kCanRemove = false;

  explicit FloatAverage(const AvqWindowFunction& /*plan*/) {}
  void Clear() { sum_ = squares_ = 0; }

  bool Add(uint64_t word, int64_t count) {
    // Below this, no number of values can matter to an overflow.
    constexpr double kHarmless = 1e100;
    const double value = FloatOf<Float>(word);
    const double before = std::exchange(sum_, sum_ + value);
    if (std::abs(value) + std::abs(sum_) < kHarmless) return true;

    const auto values = static_cast<double>(count);
    const double deviation = value * values - sum_;
    if (count > 1) squares_ += deviation * deviation / (values * (values - 1));
    if (!std::isinf(sum_) && !std::isinf(squares_)) return true;
    squares_ = NAN;
    return std::isinf(before) || std::isinf(value);
  }
  uint64_t Result(int64_t count, Arena& /*arena*/) const {
    return DatumOf(sum_ / static_cast<double>(count));
  }

 private:
  double sum_ = 0;
  double squares_ = 0;
};

template <typename Sum>
class Total final : public WindowFunction {
 public:
  Total(const AvqWindowFunction& plan, Spool& spool)
      : is_count_(plan.kind == AVQ_WINDOW_COUNT),
        sum_(plan),
        arrivals_(spool, plan.argument),
        departures_(spool, plan.argument) {}

  uint32_t Compute(const Layout& layout, Vector& out) override {
    uint64_t* words = words_.get();
    uint8_t* nulls = nulls_.get();
    const uint32_t size = layout.size;
    bool has_nulls = false;
    uint32_t row = 0;
    arena_.Clear();
    for (; row < size; ++row) {
      const Position start = layout.frame_starts[row];
      const Position end = layout.frame_ends[row];
      const bool repeats = row > 0 && start == start_ && end == end_;
      if (!repeats && !Cover(start, end)) break;
      const bool is_null = count_ == 0 && !is_count_;
      words[row] = repeats ? words[row - 1] : is_null ? 0 : sum_.Result(count_, arena_);
      nulls[row] = is_null ? 1 : 0;
      has_nulls |= is_null;
    }
    std::fill(words + row, words + size, 0);
    std::fill(nulls + row, nulls + size, 0);
    ShowWords({words, size}, has_nulls ? nulls : nullptr, out);
    return row;
  }

 private:
  // Cursors look for interrupts when they move to another segment.
  bool Cover(Position start, Position end) {
    if (start >= end_ || (!Sum::kCanRemove && start != start_)) {
      sum_.Clear();
      count_ = 0;
      start_ = end_ = start;
    }
    if constexpr (Sum::kCanRemove) {
      for (; start_ < start; ++start_) {
        const uint64_t word = departures_.WordAt(start_);
        if (departures_.IsNullAt(start_)) continue;
        sum_.Remove(word);
        --count_;
      }
    }
    for (Position position = std::exchange(end_, end); position < end; ++position) {
      const uint64_t word = arrivals_.WordAt(position);
      if (!arrivals_.IsNullAt(position) && !sum_.Add(word, ++count_)) return false;
    }
    return true;
  }

  bool is_count_;
  Sum sum_;
  Position start_ = 0;  // the rows that are in the sum
  Position end_ = 0;
  int64_t count_ = 0;
  SpoolCursor arrivals_;
  SpoolCursor departures_;
  RowBuffer<uint64_t> words_;
  RowBuffer<uint8_t> nulls_;
  Arena arena_;
};

template <typename Float>
std::unique_ptr<WindowFunction> MakeFloatTotal(const AvqWindowFunction& plan, Spool& spool) {
  if (plan.kind == AVQ_WINDOW_SUM) return std::make_unique<Total<FloatSum<Float>>>(plan, spool);
  return std::make_unique<Total<FloatAverage<Float>>>(plan, spool);
}

}  // namespace

std::unique_ptr<WindowFunction> MakeTotal(const AvqWindowFunction& plan, Spool& spool) {
  const Type type = spool.types()[plan.argument];
  if (plan.kind == AVQ_WINDOW_COUNT || type.kind == AVQ_KIND_INTEGER)
    return std::make_unique<Total<IntegerSum>>(plan, spool);
  if (type.kind == AVQ_KIND_NUMERIC) return std::make_unique<Total<NumericSum>>(plan, spool);
  CheckArgument(type.kind == AVQ_KIND_FLOAT, "only numbers have a sum");
  if (type.length == 4) return MakeFloatTotal<float>(plan, spool);
  return MakeFloatTotal<double>(plan, spool);
}

}  // namespace avq::engine
