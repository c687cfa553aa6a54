#include "core/query/extremes.h"

namespace avq {

void Extremes::KeepBest(bool lowest, const Groups& groups, Reader& reader, uint32_t column,
                        RowMask& rows) {
  const ColumnInfo& info = reader.column(column);
  const uint64_t max_code = info.max_code();
  const auto merit = [=](uint64_t code) { return lowest ? max_code - code : code; };
  // Among equal values that differ in display scale, the server keeps the last.
  const uint64_t margin = info.scale_lane == kNoLane ? 1 : 0;
  state_.resize(std::max<size_t>(state_.size(), groups.count() + 1));
  uint64_t* needed = state_.data();

  if (groups.few().size() == 1) {
    const uint64_t bar = needed[groups.few()[0].group];
    const VectorSummary summary = reader.Summary(column);
    if (merit(lowest ? summary.min_code : summary.max_code) < bar) {
      rows = {};
      return;
    }
    reader.WithCodes(column, [&](const auto* codes) {
      Intersect(rows,
                lowest ? SelectCodes(codes, 0, max_code - bar) : SelectCodes(codes, bar, max_code));
    });
  }

  const uint32_t* of_rows = groups.of_rows();
  reader.WithCodes(column, [&](const auto* codes) {
    RowMask improved{};
    ForEachRow(rows, [&](uint32_t row) {
      if (merit(codes[row]) < needed[of_rows[row]]) return;
      needed[of_rows[row]] = merit(codes[row]) + margin;
      avq_mask_add(&improved, row);
    });
    KeepRowsIf(improved,
               [&](uint32_t row) { return merit(codes[row]) + margin == needed[of_rows[row]]; });
    rows = improved;
  });
}

void Extremes::KeepUnseen(const Groups& groups, Reader& reader, uint32_t column, RowMask& rows) {
  constexpr uint64_t kMaxBits = 1 << 19;
  const uint64_t codes_per_group = reader.column(column).max_code() + 1;
  if (codes_per_group > kMaxBits / (groups.count() + 1)) return;
  state_.resize(std::max<size_t>(state_.size(), (groups.count() + 1) * codes_per_group / 64 + 1));

  const Ints codes = reader.Codes(column);
  KeepRowsIf(rows, [&](uint32_t row) {
    const uint64_t place = groups.of_rows()[row] * codes_per_group + codes[row];
    const uint64_t bit = uint64_t{1} << place % 64;
    if ((state_[place / 64] & bit) != 0) return false;
    state_[place / 64] |= bit;
    return true;
  });
}

void Extremes::Filter(AvqExtremeRule rule, const Groups& groups, Reader& reader, uint32_t column,
                      RowMask& rows) {
  if (generation_ != reader.generation()) state_.clear();
  generation_ = reader.generation();
  reader.DropNulls(column, rows);
  if (rule == AVQ_EACH_CODE_ONCE) {
    KeepUnseen(groups, reader, column, rows);
  } else {
    KeepBest(rule == AVQ_LOWEST_CODE, groups, reader, column, rows);
  }
}

}  // namespace avq
