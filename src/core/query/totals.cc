#include "core/query/totals.h"

#include <utility>

namespace avq {
namespace {

template <typename Cell>
Cell* CellsFor(std::vector<Cell>& cells, const Groups& groups) {
  if (cells.size() <= groups.count()) cells.resize(groups.count() + 1);
  return cells.data();
}

// Calls add(group, rows, count) for each of the batch's few groups.
template <typename Add>
void ForFewGroups(const Groups& groups, const RowMask& rows, Add add) {
  for (const Groups::GroupRows& group : groups.few()) {
    RowMask own = group.rows;
    Intersect(own, rows);
    add(group.group, own, ActiveQueryKernels().count(own));
  }
}

}  // namespace

void Totals::CountRows(const Groups& groups, const RowMask& rows) {
  int64_t* counts = CellsFor(counts_, groups);
  const uint32_t* of_rows = groups.of_rows();
  if (groups.few().empty()) {
    ForEachRow(rows, [&](uint32_t row) { ++counts[of_rows[row]]; });
    return;
  }
  ForFewGroups(groups, rows,
               [&](uint32_t group, const RowMask&, uint32_t count) { counts[group] += count; });
}

void Totals::AddExact(const Groups& groups, const Numbers& numbers, const RowMask& rows) {
  constexpr Int128 kSummable = INT64_MAX / kVectorSize;
  ExactCell* cells = CellsFor(exact_[numbers.scale], groups);
  const uint64_t* values = numbers.values.data();
  if (!groups.few().empty() && numbers.lowest >= -kSummable && numbers.highest <= kSummable) {
    ForFewGroups(groups, rows, [&](uint32_t group, const RowMask& own, uint32_t count) {
      cells[group].sum += static_cast<int64_t>(ActiveQueryKernels().sum(values, own));
      cells[group].count += count;
    });
    return;
  }
  const uint32_t* of_rows = groups.of_rows();
  ForEachRow(rows, [&](uint32_t row) {
    ExactCell& cell = cells[of_rows[row]];
    cell.sum += static_cast<int64_t>(values[row]);
    ++cell.count;
  });
}

// The first value is taken as it is, so that a lone -0 stays one.
inline void Totals::AddFloat(FloatCell& cell, double value) {
  double sum = cell.count == 0 ? value : cell.sum + value;
  if (type_ == AVQ_FLOAT4) sum = static_cast<float>(sum);
  if (std::isinf(sum)) overflowed_ |= !std::isinf(cell.sum) && !std::isinf(value);
  cell.sum = sum;
  ++cell.count;
}

// Youngs and Cramer's update, which the server uses too.
inline void Totals::AddMoment(FloatCell& cell, double value) {
  const FloatCell before = cell;
  ++cell.count;
  cell.sum += value;
  if (before.count == 0) {
    if (!std::isfinite(value)) cell.squared_deviations = NAN;
    return;
  }
  const double deviation = value * cell.count - cell.sum;
  cell.squared_deviations += deviation * deviation / (cell.count * before.count);
  if (std::isinf(cell.sum) || std::isinf(cell.squared_deviations)) {
    overflowed_ |= !std::isinf(before.sum) && !std::isinf(value);
    cell.squared_deviations = NAN;
  }
}

// In the rows' order, since float addition is not associative.
template <typename ValueAt>
void Totals::AddFloats(const Groups& groups, const RowMask& rows, ValueAt value_at) {
  FloatCell* cells = CellsFor(floats_, groups);
  const uint32_t* of_rows = groups.of_rows();
  if (kind_ == AVQ_TOTAL_MOMENTS) {
    ForEachRow(rows, [&](uint32_t row) { AddMoment(cells[of_rows[row]], value_at(row)); });
  } else {
    ForEachRow(rows, [&](uint32_t row) { AddFloat(cells[of_rows[row]], value_at(row)); });
  }
}

void Totals::Add(const Groups& groups, const Numbers& numbers, const RowMask& rows) {
  if (kind_ == AVQ_TOTAL_COUNT) {
    CountRows(groups, rows);
  } else if (IsFloat(type_)) {
    AddFloats(groups, rows, [&](uint32_t row) { return numbers.FloatAt(row); });
  } else {
    AddExact(groups, numbers, rows);
  }
}

void Totals::AddValues(const Groups& groups, const AvqValues& values, RowMask& rows) {
  KeepRowsIf(rows, [&](uint32_t row) { return !values.nulls[row]; });
  if (kind_ == AVQ_TOTAL_COUNT) {
    CountRows(groups, std::exchange(rows, {}));
  } else if (IsFloat(type_)) {
    AddFloats(groups, std::exchange(rows, {}),
              [&](uint32_t row) { return FloatOfDatum(values.datums[row], type_); });
  } else {
    KeepRowsIf(rows, [&](uint32_t row) {
      const std::optional<Decimal> decimal = DecimalOfDatum(values.datums[row], type_);
      if (!decimal) return true;
      ExactCell& cell = CellsFor(exact_[decimal->scale], groups)[groups.of_rows()[row]];
      cell.sum += decimal->scaled;
      ++cell.count;
      return false;
    });
    if (!IsEmpty(rows)) CountRows(groups, rows);
  }
}

void Totals::Get(uint32_t group, AvqTotal& total) const {
  const FloatCell floats = group < floats_.size() ? floats_[group] : FloatCell{};
  total.count = (group < counts_.size() ? counts_[group] : 0) + static_cast<int64_t>(floats.count);
  total.sum = floats.sum;
  total.squared_deviations = floats.squared_deviations;
  total.exact_count = 0;
  const uint32_t max_scale = type_ == AVQ_NUMERIC ? AVQ_MAX_SUM_SCALE : 0;
  for (uint32_t scale = 0; scale <= max_scale; ++scale) {
    if (group >= exact_[scale].size() || exact_[scale][group].count == 0) continue;
    const ExactCell& cell = exact_[scale][group];
    total.count += cell.count;
    total.exact[total.exact_count++] = {static_cast<uint64_t>(cell.sum),
                                        static_cast<int64_t>(cell.sum >> 64), scale};
  }
}

size_t Totals::memory() const {
  size_t bytes = MemoryOf(counts_) + MemoryOf(floats_);
  for (const std::vector<ExactCell>& cells : exact_) bytes += MemoryOf(cells);
  return bytes;
}

}  // namespace avq
