// The running totals of an aggregate, for every group. They are simple: a count, a sum, an extreme.
// finisher.h makes the results that a query asks for out of them.
#ifndef AVQ_CORE_ENGINE_AGGREGATE_ACCUMULATOR_H
#define AVQ_CORE_ENGINE_AGGREGATE_ACCUMULATOR_H

#include "core/avq_aggregate.h"
#include "core/engine/data/chunk.h"

namespace avq::engine {

// The group of each row of a chunk.
struct Grouping {
  Ints groups;               // from 1
  uint32_t end;              // above all groups so far
  bool is_one;               // all its rows are in one group
  bool are_all_met = false;  // every group so far has had a row, in this chunk or before
};

Grouping GroupingOf(Ints groups, uint32_t end);

class Accumulator {
 public:
  virtual ~Accumulator() = default;

  virtual void Add(const Grouping& grouping, Chunk& chunk) = 0;
  // After the last row. Some groups may have had none.
  virtual void Finish(uint32_t end) = 0;
  // Before the groups are read, in order. Returns the end of those that are ready, at least one.
  virtual uint32_t Prepare(Extent groups) { return groups.end; }
  // Most have one output.
  virtual void Read(uint32_t output, Ints groups, Vector& out) = 0;

  // What grows with the groups. Operators within it have memory of their own, and report it here.
  virtual size_t memory() const = 0;
  virtual AvqUsage usage() const { return {}; }
};

enum class TotalKind : uint8_t {
  kRows,
  kNulls,
  kSmallSum,  // in 64 bits; this and the next are 0 for no rows
  kExactSum,  // as a numeric
  kFloatSum,
  kMean,  // moments, whose squares are right only as far as overflow is concerned
  kMoments,
  kRegression,
  kMergedMoments,
  kMergedRegression,
  kBitAnd,  // these three, and extremes of integers and floats, give any value for no rows
  kBitOr,
  kBitXor,
  kExtreme,
  kFirst,
};

// A total that can be taken of parts of the rows, and then merged.
struct Total {
  TotalKind kind;
  std::array<uint32_t, 2> columns{};
  // Of an extreme.
  bool is_highest = false;
  bool ties_are_identical = false;
  void* order = nullptr;

  bool operator==(const Total&) const = default;
};

Type TypeOfTotal(const Total& total, Types input);
// What merges the values of a total, which are in that column.
Total MergerOf(const Total& total, uint32_t column);
std::unique_ptr<Accumulator> MakeAccumulator(const Total& total, Types input);

// An item for each group.
template <typename T>
class Cells {
 public:
  Cells() = default;
  explicit Cells(T initial) : initial_(initial) {}

  T* Until(uint32_t end) {
    const size_t known = items_.size();
    T* items = items_.Extend(end);
    for (size_t group = known; initial_ && group < end; ++group) items[group] = *initial_;
    return items;
  }
  T& operator[](uint32_t group) const { return items_[group]; }
  uint32_t size() const { return static_cast<uint32_t>(items_.size()); }
  size_t memory() const { return items_.memory(); }

 private:
  Array<T> items_;
  std::optional<T> initial_;  // or else zeros, which the array starts with anyway
};

// Calls add(cell, row) for each row that is not NULL, in order.
template <typename T, typename Add>
void ForEachValue(const Grouping& grouping, const uint8_t* nulls, T* cells, Add add) {
  const auto size = static_cast<uint32_t>(grouping.groups.size());
  const uint32_t* groups = grouping.groups.data();
  if (grouping.is_one) {
    // A copy can stay in registers.
    T cell = cells[groups[0]];
    for (uint32_t row = 0; row < size; ++row)
      if (!IsNull(nulls, row)) add(cell, row);
    cells[groups[0]] = cell;
  } else {
    for (uint32_t row = 0; row < size; ++row)
      if (!IsNull(nulls, row)) add(cells[groups[row]], row);
  }
}

}  // namespace avq::engine

#endif
