// Keeps the counts and sums of each group.
#ifndef AVQ_CORE_QUERY_TOTALS_H
#define AVQ_CORE_QUERY_TOTALS_H

#include "core/query/groups.h"
#include "core/query/numbers.h"

namespace avq {

// As AvqTotals.
class Totals {
 public:
  Totals(AvqTotalKind kind, AvqNumberType type) : kind_(kind), type_(type) {}

  void CountRows(const Groups& groups, const RowMask& rows);
  void Add(const Groups& groups, const Numbers& numbers, const RowMask& rows);
  void AddValues(const Groups& groups, const AvqValues& values, RowMask& rows);
  void Get(uint32_t group, AvqTotal& total) const;

  void Clear() { *this = Totals(kind_, type_); }
  size_t memory() const;
  bool overflowed() const { return overflowed_; }

 private:
  struct ExactCell {
    Int128 sum = 0;
    int64_t count = 0;
  };

  struct FloatCell {
    double count = 0;
    double sum = 0;
    double squared_deviations = 0;
  };

  void AddExact(const Groups& groups, const Numbers& numbers, const RowMask& rows);
  template <typename ValueAt>
  void AddFloats(const Groups& groups, const RowMask& rows, ValueAt value_at);
  void AddFloat(FloatCell& cell, double value);
  void AddMoment(FloatCell& cell, double value);

  AvqTotalKind kind_;
  AvqNumberType type_;
  bool overflowed_ = false;

  // Each is indexed by group, and grows when it is used.
  std::vector<int64_t> counts_;
  std::vector<FloatCell> floats_;
  // By display scale, since a sum shows the highest among its own values.
  std::array<std::vector<ExactCell>, AVQ_MAX_SUM_SCALE + 1> exact_;
};

}  // namespace avq

#endif
