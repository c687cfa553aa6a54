#include "core/encode/block_encoder.h"

#include "core/encode/attributes.h"
#include "core/encode/block_writer.h"
#include "core/encode/differences.h"
#include "core/encode/documents.h"
#include "core/encode/pairing.h"
#include "core/encode/phi.h"

namespace avq {
namespace {

void CheckRequest(const AvqEncodeRequest& request) {
  CheckArgument(request.row_count >= 1 && request.row_count <= AVQ_MAX_BLOCK_ROWS,
                "a block has too few or too many rows");
  CheckArgument(request.column_count <= kMaxColumns, "a block has too many columns");
  CheckArgument(uint64_t{request.row_count} * request.column_count <= AVQ_MAX_BLOCK_VALUES,
                "a block has too many values");
  CheckArgument(std::all_of(request.columns, request.columns + request.column_count, IsValidType),
                "a column has an impossible type");
  uint64_t bytes = 0;
  for (const AvqRow& row : std::span(request.rows, request.row_count)) {
    CheckArgument(row.attribute_count <= request.column_count,
                  "a row has more attributes than the block has columns");
    bytes += row.data_size;
  }
  CheckArgument(bytes <= kMaxBlockBytes, "a block has too many bytes");
}

Draft EncodeAttributes(const AvqEncodeRequest& request, const EncodeOptions& options,
                       DocumentColumns& documents) {
  Draft draft;
  draft.row_count = request.row_count;
  draft.policy = options.policy;
  draft.table_column_count = request.column_count;
  draft.columns.reserve(request.column_count + kHeaderColumns);
  const std::span rows(request.rows, request.row_count);
  RowSplitter splitter(rows);
  for (const AvqColumnType& type : std::span(request.columns, request.column_count)) {
    Cells cells = splitter.Next(type);
    if (documents.TryAdd(type, cells, draft)) continue;
    ScatteredKeys keys = FindScatteredKeys(type, cells);
    AddColumn(type, std::move(cells), options.form, draft);
    draft.columns.back().keys = std::move(keys);
  }
  RowInts header(rows.size());
  for (size_t row = 0; row < rows.size(); ++row) header[row] = rows[row].xmin;
  AddHeaderColumn(header, draft);
  for (size_t row = 0; row < rows.size(); ++row) header[row] = rows[row].attribute_count;
  AddHeaderColumn(header, draft);
  documents.AddParts(draft);
  return draft;
}

void PrepareForFetches(Draft& draft) {
  // A fetch of a whole row adds up its columns' times, so the wider the row, the more each counts.
  // At 400 columns, a codec that takes 150 ns longer must save a bit.
  constexpr double kBitsPerNanosecondAndColumn = 1.0 / (400 * 150);
  draft.policy.bits_per_fetch_nanosecond =
      kBitsPerNanosecondAndColumn *
      static_cast<double>(std::min<size_t>(draft.columns.size(), 400));
  // To find one plain string, a fetch counts the values in its vector.
  for (const DraftColumn& column : draft.columns) {
    if (column.form == ColumnForm::kPlain) draft.lanes[column.low_lane].stays_apart = true;
  }
}

void RelateColumns(const EncodeOptions& options, bool may_reorder, Draft& draft) {
  // A smaller block would save too few bytes to repay the search.
  constexpr uint32_t kMinRows = kVectorSize;
  const bool forced = options.force_differences || options.force_pairing || options.force_phi;
  if (draft.row_count < kMinRows && !forced) return;
  double row_bits = 0;
  for (const uint32_t lane : draft.StoredLanes()) {
    draft.lanes[lane].cost = draft.CostOf(IntSample(draft.lanes[lane].values));
    row_bits += draft.lanes[lane].cost;
  }
  // In a narrow row, a bit is a large share of the block.
  draft.policy.bits_per_nanosecond = std::min(draft.policy.bits_per_nanosecond, row_bits / 16);
  FindDifferences(options.force_differences, draft);
  PairLanes(options.force_pairing, draft);
  ChoosePhi(may_reorder, options.force_phi, draft);
}

}  // namespace

void EncodedBlock::CopyTo(uint8_t* out) const {
  for (const Bytes part : {directory.bytes(), tables.bytes(), bulk.bytes()})
    out = std::copy(part.begin(), part.end(), out);
  std::fill_n(out, AVQ_READ_SLACK, 0);
}

EncodedBlock EncodeBlock(const AvqEncodeRequest& request, const EncodeOptions& options) {
  CheckRequest(request);
  const bool placed = request.page_count > 0;
  DocumentColumns documents(request, options);
  Draft draft = EncodeAttributes(request, options, documents);
  PrepareForFetches(draft);
  RelateColumns(options, request.may_reorder && !placed, draft);
  const PagePlan pages =
      placed ? PagePlan::FromItems({request.pages, request.page_count}, request.row_count)
             : PagePlan::Deal(request, draft.order);
  return WriteBlock(draft, pages);
}

}  // namespace avq
