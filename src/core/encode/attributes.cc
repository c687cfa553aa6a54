#include "core/encode/attributes.h"

#include "core/encode/dictionary_builder.h"
#include "core/encode/range_builder.h"
#include "core/simd/kernels.h"

namespace avq {
namespace {

void AdoptDictionary(BuiltDictionary& built, DraftColumn& column) {
  column.dictionary_size = static_cast<uint32_t>(built.strings.size());
  column.dictionary = std::move(built.strings);
  column.framing = built.framing;
  column.value_bytes = built.value_bytes;
}

void CodeOutliers(const Cells& cells, BuiltRange& range, DraftColumn& column) {
  Cells outliers = cells;
  auto next = range.outlier_rows.begin();
  for (uint32_t row = 0; row < cells.size(); ++row) {
    if (next != range.outlier_rows.end() && *next == row) {
      ++next;
    } else {
      outliers.Clear(row);
    }
  }
  BuiltDictionary dictionary = BuildDictionary(column.type, outliers);
  AdoptDictionary(dictionary, column);
  const uint64_t before_first = column.first_dictionary_code() - 1;
  for (const uint32_t row : range.outlier_rows)
    range.codes[row] = before_first + dictionary.codes[row];
}

uint32_t AddCodeLane(std::span<const uint64_t> codes, uint32_t shift, Draft& draft) {
  RowInts values(codes.size());
  for (size_t i = 0; i < codes.size(); ++i) values[i] = static_cast<uint32_t>(codes[i] >> shift);
  return draft.AddLane(std::move(values));
}

bool TryRange(const Cells& cells, DraftColumn& column, Draft& draft) {
  std::optional<BuiltRange> built = BuildRange(column.type, cells, draft.number_scratch);
  if (!built) return false;
  column.form = ColumnForm::kRange;
  column.range = built->range;
  if (!built->outlier_rows.empty()) CodeOutliers(cells, *built, column);
  column.low_lane = AddCodeLane(built->codes, 0, draft);
  if (column.is_wide()) column.high_lane = AddCodeLane(built->codes, 32, draft);
  if (!built->scale_drops.empty()) column.scale_lane = draft.AddLane(std::move(built->scale_drops));
  return true;
}

bool TryDictionary(const Cells& cells, Repetition repetition, DraftColumn& column, Draft& draft) {
  // In a block of fewer values, a trial would take long for the bytes that it could save.
  constexpr uint32_t kMinTrialValues = 256;
  const bool needs_trial = repetition == Repetition::kSome;
  if (repetition == Repetition::kRare ||
      (needs_trial && cells.size() - cells.null_count() < kMinTrialValues))
    return false;
  BuiltDictionary built = BuildDictionary(column.type, cells);
  if (needs_trial) {
    const double code_bytes = draft.CostOf(IntSample(built.codes)) * cells.size() / 8;
    if (!DictionaryPays(column.type, cells, built, static_cast<size_t>(code_bytes))) return false;
  }
  column.form = ColumnForm::kDictionary;
  AdoptDictionary(built, column);
  column.low_lane = draft.AddLane(std::move(built.codes));
  return true;
}

void UsePlain(Cells cells, DraftColumn& column, Draft& draft) {
  RowInts present(cells.null_count() > 0 ? cells.size() : 0);
  for (size_t row = 0; row < present.size(); ++row) present[row] = cells.is_null(row) ? 0 : 1;
  column.form = ColumnForm::kPlain;
  column.low_lane = draft.AddLane(std::move(present));
  column.plain_values = std::move(cells);
}

}  // namespace

void AddColumn(const AvqColumnType& type, Cells cells, std::optional<ColumnForm> forced,
               Draft& draft) {
  DraftColumn& column = draft.columns.emplace_back();
  column.type = type;
  column.null_count = cells.null_count();
  if (cells.null_count() == cells.size()) {
    column.low_lane = draft.AddLane({});
    return;
  }
  if (forced.value_or(ColumnForm::kRange) == ColumnForm::kRange && TryRange(cells, column, draft))
    return;
  const Repetition repetition = !forced                        ? RepetitionOf(cells)
                                : forced == ColumnForm::kPlain ? Repetition::kRare
                                                               : Repetition::kCommon;
  if (!TryDictionary(cells, repetition, column, draft)) UsePlain(std::move(cells), column, draft);
}

void AddHeaderColumn(Ints values, Draft& draft) {
  const Bounds bounds = ActiveKernels().bounds(values);
  RowInts codes(bounds.min == bounds.max ? 0 : values.size());
  for (size_t row = 0; row < codes.size(); ++row) codes[row] = values[row] - bounds.min;
  DraftColumn& column = draft.columns.emplace_back();
  column.type = {sizeof(int64_t), alignof(int64_t), true, AVQ_HINT_INTEGER};
  column.form = ColumnForm::kRange;
  column.range.base = bounds.min;
  column.range.max_offset = bounds.max - bounds.min;
  column.low_lane = draft.AddLane(std::move(codes));
}

}  // namespace avq
