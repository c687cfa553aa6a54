#include "core/encode/documents.h"

#include "core/encode/attributes.h"
#include "core/encode/numbering.h"

namespace avq {
namespace {

// A part's records take about 150 bytes, and each value that it takes from a remainder saves a few.
constexpr uint32_t kMinValuesOfAPart = 100;

bool MayBeJsonb(const AvqColumnType& type) {
  return type.hint == AVQ_HINT_JSONB && type.length == AVQ_LENGTH_VARLENA;
}

// Parts count towards the values that bound the encoder's memory, but may pass that by a quarter.
uint32_t MostParts(const AvqEncodeRequest& request) {
  const uint32_t columns = AVQ_MAX_BLOCK_VALUES / request.row_count;
  return std::min(std::max(columns - request.column_count, columns / 4), kMaxParts);
}

// A few short documents are smallest, and quickest to read, as entries of a dictionary.
bool HasFewDistinctBytes(const Cells& cells) {
  constexpr size_t kFewBytes = 1024;
  const uint32_t present = cells.size() - cells.null_count();
  if (present == 0) return true;
  Numbering<StringKey> distinct(0);
  size_t bytes = 0;
  for (const uint32_t row : SampleRows(cells.size(), kVectorSize * (cells.size() / present))) {
    if (cells.is_null(row)) continue;
    const size_t known = distinct.keys().size();
    if (distinct.NumberOf(StringKey(cells[row])) == known) bytes += cells[row].size();
    if (bytes > kFewBytes) return false;
  }
  return true;
}

}  // namespace

DocumentColumns::DocumentColumns(const AvqEncodeRequest& request, const EncodeOptions& options)
    : options_(options),
      columns_left_(static_cast<uint32_t>(
          std::count_if(request.columns, request.columns + request.column_count, MayBeJsonb))),
      parts_left_(MostParts(request)) {}

bool DocumentColumns::TryAdd(const AvqColumnType& type, const Cells& cells, Draft& draft) {
  if (!MayBeJsonb(type)) return false;
  const bool forced = options_.force_documents;
  const SurveyLimits limits{parts_left_ / columns_left_--, forced ? 1 : kMinValuesOfAPart};
  if (parts_left_ < kRootParts || (!forced && HasFewDistinctBytes(cells))) return false;
  std::optional<ShreddedColumn> shredded = ShredColumn(cells, limits);
  if (!shredded) return false;

  RowInts present(cells.null_count() > 0 ? cells.size() : 0);
  for (size_t row = 0; row < present.size(); ++row) present[row] = cells.is_null(row) ? 0 : 1;
  DraftColumn& column = draft.columns.emplace_back();
  column.type = type;
  column.form = ColumnForm::kDocument;
  column.null_count = cells.null_count();
  column.low_lane = draft.AddLane(std::move(present));
  column.first_part =
      draft.table_column_count + kHeaderColumns + static_cast<uint32_t>(parts_.size());
  column.part_count = static_cast<uint32_t>(shredded->parts.size());
  column.outline.assign(shredded->outline.bytes().begin(), shredded->outline.bytes().end());
  AVQ_ASSERT(column.part_count <= parts_left_);
  parts_left_ -= column.part_count;
  std::ranges::move(shredded->parts, std::back_inserter(parts_));
  return true;
}

void DocumentColumns::AddParts(Draft& draft) const {
  AVQ_ASSERT(draft.columns.size() == draft.table_column_count + kHeaderColumns);
  for (const PartValues& part : parts_) {
    // Every view needs the raw values, and would have no codes if those were plain.
    const bool is_raw = part.role() == PartRole::kRaw;
    AddColumn(part.type(), part.ToCells(draft.row_count),
              is_raw ? ColumnForm::kDictionary : options_.form, draft);
  }
}

}  // namespace avq
