#include "core/query/code_set.h"

#include "core/base/assert.h"
#include "core/simd/kernels.h"

namespace avq {
namespace {

// Beyond this many, looking codes up beats comparing them with each interval.
constexpr size_t kMaxComparedIntervals = 6;
constexpr uint64_t kMaxTableCodes = 1 << 16;

}  // namespace

void CodeSet::Clear() {
  intervals_.clear();
  passes_by_code_.clear();
  normalized_ = true;
}

void CodeSet::Add(uint64_t first, uint64_t end) {
  AVQ_ASSERT(first <= end);
  if (first >= end) return;
  intervals_.push_back({first, end - 1});
  passes_by_code_.clear();
  normalized_ = false;
}

void CodeSet::Normalize() {
  if (normalized_) return;
  std::ranges::sort(intervals_, {}, &Interval::first);
  size_t count = 0;
  for (const Interval next : intervals_) {
    if (count > 0 && next.first <= intervals_[count - 1].last + 1) {
      intervals_[count - 1].last = std::max(intervals_[count - 1].last, next.last);
    } else {
      intervals_[count++] = next;
    }
  }
  intervals_.resize(count);
  normalized_ = true;
}

std::span<const CodeSet::Interval> CodeSet::Overlapping(uint64_t first, uint64_t last) const {
  const auto begin = std::ranges::lower_bound(intervals_, first, {}, &Interval::last);
  return {begin, std::ranges::upper_bound(begin, intervals_.end(), last, {}, &Interval::first)};
}

CodeSet::Coverage CodeSet::CoverBounds(std::span<const Interval> bounds) const {
  bool any = false;
  bool all = true;
  for (const Interval bound : bounds) {
    const auto overlap = Overlapping(bound.first, bound.last);
    any |= !overlap.empty();
    all &= overlap.size() == 1 && overlap[0].first <= bound.first && overlap[0].last >= bound.last;
  }
  if (!any) return Coverage::kNone;
  return all ? Coverage::kAll : Coverage::kSome;
}

CodeSet::Coverage CodeSet::Cover(Reader& reader, uint32_t column) {
  Normalize();
  if (intervals_.empty()) return Coverage::kNone;
  if (const DocumentView* view = reader.ViewAt(column))
    return CoverBounds(view->codes().Bounds(reader.vector()));
  const VectorSummary summary = reader.Summary(column);
  const std::array<Interval, 2> bounds{{{0, 0}, {summary.min_code, summary.max_code}}};
  const bool has_nulls = summary.null_count > 0;
  const bool has_values = summary.null_count < reader.row_count();
  return CoverBounds({bounds.data() + (has_nulls ? 0 : 1), bounds.data() + (has_values ? 2 : 1)});
}

void CodeSet::FilterByTable(Reader& reader, uint32_t column, RowMask& rows) {
  if (passes_by_code_.empty()) {
    passes_by_code_.resize(reader.column(column).max_code() + 1);
    for (const Interval& interval : intervals_)
      std::fill(&passes_by_code_[interval.first], &passes_by_code_[interval.last] + 1, 1);
  }
  const Ints codes = reader.Codes(column);
  IntVector passes{};
  Gather(passes_by_code_.data(), codes.data(), {passes.data(), codes.size()});
  Intersect(rows, SelectCodes(passes.data(), 1, 1));
}

void CodeSet::Filter(Reader& reader, uint32_t column, RowMask& rows) {
  const Coverage coverage = Cover(reader, column);
  if (coverage == Coverage::kNone) rows = {};
  if (coverage != Coverage::kSome) return;

  const uint64_t max_code = reader.column(column).max_code();
  CheckArgument(intervals_.back().last <= max_code, "the codes are another column's");
  if (intervals_.size() <= kMaxComparedIntervals) {
    reader.WithCodes(column, [&](const auto* codes) {
      RowMask passing{};
      for (const Interval& interval : intervals_)
        Unite(passing, SelectCodes(codes, interval.first, interval.last));
      Intersect(rows, passing);
    });
  } else if (max_code < kMaxTableCodes) {
    FilterByTable(reader, column, rows);
  } else {
    reader.WithCodes(column, [&](const auto* codes) {
      KeepRowsIf(rows, [&](uint32_t row) { return !Overlapping(codes[row], codes[row]).empty(); });
    });
  }
}

}  // namespace avq
