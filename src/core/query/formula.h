// Computes arithmetic on whole vectors of numbers, as the input of an aggregate.
#ifndef AVQ_CORE_QUERY_FORMULA_H
#define AVQ_CORE_QUERY_FORMULA_H

#include "core/query/numbers.h"

namespace avq {

// As AvqFormula.
class Formula {
 public:
  static std::optional<Formula> Compile(std::span<const AvqStep> steps);

  // Removes from `rows` those with a NULL result. Returns null if it leaves the vector to the
  // caller.
  const Numbers* Evaluate(Reader& reader, RowMask& rows);
  bool Filter(Reader& reader, uint32_t signs, RowMask& rows);

 private:
  struct Step : AvqStep {
    Decimal constant;
    NumberColumn column;
  };

  std::vector<Step> steps_;
  std::vector<Numbers> stack_;
};

}  // namespace avq

#endif
