// The kinds of accumulator, for MakeAccumulator.
#ifndef AVQ_CORE_ENGINE_AGGREGATE_TOTALS_H
#define AVQ_CORE_ENGINE_AGGREGATE_TOTALS_H

#include "core/engine/aggregate/accumulator.h"

namespace avq::engine {

std::unique_ptr<Accumulator> MakeCount(const Total& total);
std::unique_ptr<Accumulator> MakeSmallSum(uint32_t column);
std::unique_ptr<Accumulator> MakeExactSum(uint32_t column);
std::unique_ptr<Accumulator> MakeFloatTotal(const Total& total, Type type);
std::unique_ptr<Accumulator> MakeBits(const Total& total);
std::unique_ptr<Accumulator> MakeExtreme(const Total& total, Type type);
std::unique_ptr<Accumulator> MakeFirst(uint32_t column, Type type);

// Whether its extreme is NULL for no rows.
inline bool ExtremeKnowsNoRows(Type type, const Total& total) {
  return total.order != nullptr || (type.kind != AVQ_KIND_INTEGER && type.kind != AVQ_KIND_FLOAT);
}

// One whose groups each have a plain cell.
template <typename T>
class CellAccumulator : public Accumulator {
 public:
  CellAccumulator() = default;
  explicit CellAccumulator(T initial) : cells_(initial) {}

  void Finish(uint32_t end) override { cells_.Until(end); }
  size_t memory() const override { return cells_.memory(); }

 protected:
  template <typename ToDatum>
  void ReadEach(Ints groups, Vector& out, ToDatum to_datum) const {
    Datum* __restrict datums = out.StartDatums(static_cast<uint32_t>(groups.size()));
    for (size_t row = 0; row < groups.size(); ++row) datums[row] = to_datum(cells_[groups[row]]);
  }

  Cells<T> cells_;
};

}  // namespace avq::engine

#endif
