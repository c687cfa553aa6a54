#include "core/query/reader.h"

namespace avq {
namespace {

AvqCodeKind KindOf(const ColumnInfo& column) {
  if (!column.codes_give_values()) return AVQ_CODES_NONE;
  if (column.form == ColumnForm::kDictionary) return AVQ_CODES_DICTIONARY;
  if (column.range.kind == NumberKind::kInteger) return AVQ_CODES_INTEGERS;
  return column.range.kind == NumberKind::kNumeric ? AVQ_CODES_NUMERICS : AVQ_CODES_FLOATS;
}

// Floats' bits put a NaN with its sign set below everything, and -0 just below 0.
void DescribeFloatBits(const ColumnInfo& column, AvqCodeSpace& space) {
  const auto length = static_cast<size_t>(column.type.length);
  const int64_t infinity =
      length == 4 ? std::bit_cast<int32_t>(HUGE_VALF) : std::bit_cast<int64_t>(HUGE_VAL);
  const int64_t lowest = column.range.base;
  const int64_t highest = column.range.At(column.range.max_offset);
  space.range_is_ordered = lowest >= ~infinity;
  space.range_is_strict =
      space.range_is_ordered && highest <= infinity && (lowest >= 0 || highest < 0);
}

}  // namespace

AvqCodeSpace CodeSpaceOf(const ColumnInfo& column) {
  const bool is_range = column.form == ColumnForm::kRange;
  AvqCodeSpace space{.kind = KindOf(column),
                     .first_value = column.first_code(),
                     .first_entry = column.first_dictionary_code(),
                     .end = column.max_code() + 1,
                     .range_is_ordered = is_range,
                     .range_is_strict = is_range,
                     .code_fixes_bytes = column.codes_give_values() && column.scale_lane == kNoLane,
                     .strings_are_bare = column.type.length != AVQ_LENGTH_VARLENA ||
                                         !column.has_strings() ||
                                         column.framing.kind != Framing::kMixed};
  if (is_range && column.range.kind == NumberKind::kFloatBits) DescribeFloatBits(column, space);
  return space;
}

void Reader::Attach(Block& block) {
  vectors_.Attach(block);
  buffers_.resize(std::max<size_t>(buffers_.size(), block.column_count()));
  block_ = &block;
  vector_ = 0;
  static thread_local uint64_t last_generation = 0;
  generation_ = ++last_generation;
  for (View& view : views_) view.in_block = nullptr;
  for (View& view : views_) {
    CheckArgument(view.column < block.column_count(), "the block has no such column");
    if (block.column(view.column).form == ColumnForm::kDocument)
      view.in_block = std::make_unique<DocumentView>(block, vectors_, view.column, view.wanted);
  }
}

void Reader::AddView(uint32_t column, std::span<const AvqPath> paths) {
  AVQ_ASSERT(block_ == nullptr);
  View& view = views_.emplace_back();
  view.column = column;
  for (const AvqPath& path : paths) view.wanted.Add(path);
}

std::vector<AvqSpan> Reader::Spans(Ints indexes, Extent rows) const {
  std::vector<uint32_t> valued;
  std::vector<uint32_t> coded;
  for (const uint32_t index : indexes) {
    if (const DocumentView* view = ViewAt(index)) {
      view->ListParts(valued, coded);
    } else {
      CheckArgument(Stored(index) < block_->column_count(), "the block has no such column");
      valued.push_back(Stored(index));
    }
  }
  std::vector<AvqSpan> spans = block_->Spans(valued, rows, coded);
  for (const uint32_t column : valued) spans.push_back(block_->SummarySpan(column));
  for (const uint32_t column : coded) spans.push_back(block_->SummarySpan(column));
  return spans;
}

void Reader::Join(uint32_t first_index, std::span<const AvqJoinedColumn> columns) {
  first_joined_ = first_index;
  joined_.resize(columns.size());
  for (size_t i = 0; i < columns.size(); ++i) joined_[i].Attach(columns[i]);
}

void Reader::Datums(uint32_t index, Datum* out) {
  if (!IsJoined(index)) {
    AVQ_ASSERT(ViewAt(index) == nullptr);
    vectors_.Datums(Stored(index), vector_, BufferOf(index), out);
    return;
  }
  const std::span<const Datum> by_code = DatumsByCode(index);
  std::ranges::transform(Codes(index), out, [&](uint32_t code) { return by_code[code]; });
}

void Reader::ScatteredDatums(uint32_t index, const RowMask& rows, Datum* out) {
  const uint32_t* drops = ScaleDrops(index);
  WideVector picked_codes;
  IntVector picked_drops;
  size_t count = 0;
  WithCodes(index, [&](const auto* codes) {
    ForEachRow(rows, [&](uint32_t row) {
      picked_drops[count] = drops != nullptr ? drops[row] : 0;
      picked_codes[count++] = codes[row];
    });
  });
  WideVector datums;
  block_->ToDatums(Stored(index), std::span<const uint64_t>(picked_codes.data(), count),
                   picked_drops.data(), BufferOf(index), datums.data());
  count = 0;
  ForEachRow(rows, [&](uint32_t row) { out[row] = datums[count++]; });
}

// Documents take long to assemble, so only those that are wanted are.
void Reader::DocumentValues(uint32_t index, const RowMask& rows, AvqValues& values) {
  std::array<uint16_t, kVectorSize> room;
  const std::span<const uint16_t> listed(room.data(), avq_mask_rows(&rows, room.data()));
  if (DocumentView* view = ViewAt(index)) {
    view->Datums(vector_, listed, values.datums);
  } else {
    vectors_.Documents(index, vector_, listed, buffers_[index], values.datums);
  }
  for (const uint32_t row : listed) values.nulls[row] = values.datums[row] == 0;
}

void Reader::Values(uint32_t index, const RowMask& rows, AvqValues& values) {
  const ColumnInfo& info = column(index);
  if (ViewAt(index) != nullptr || info.form == ColumnForm::kDocument) {
    DocumentValues(index, rows, values);
    return;
  }
  // A string on its own takes about as long as 32 do together. Format 1 decodes them all anyway.
  constexpr uint32_t kFewStrings = kVectorSize / 32;
  const uint32_t wanted = ActiveQueryKernels().count(rows);
  const bool few = wanted < kVectorSize / 4;
  if (few && info.form != ColumnForm::kPlain && !IsJoined(index)) {
    ScatteredDatums(index, rows, values.datums);
  } else if (info.form == ColumnForm::kPlain && wanted <= kFewStrings && block_->version() > 1) {
    std::array<uint16_t, kFewStrings> listed;
    vectors_.PlainDatumsOf(Stored(index), vector_,
                           {listed.data(), avq_mask_rows(&rows, listed.data())}, BufferOf(index),
                           values.datums);
  } else {
    Datums(index, values.datums);
  }

  if (info.null_count == 0) {
    std::fill_n(values.nulls, kVectorSize, false);
    return;
  }
  const uint32_t count = row_count();
  WithCodes(index, [&](const auto* codes) {
    for (uint32_t row = 0; row < count; ++row) values.nulls[row] = codes[row] == 0;
  });
}

Datum Reader::ValueOfCode(uint32_t index, uint64_t code) {
  CheckArgument(column(index).codes_give_values() && code <= column(index).max_code(),
                "no value has this code");
  if (IsJoined(index)) return DatumsByCode(index)[code];
  if (DocumentView* view = ViewAt(index)) return view->ValueOfCode(code);
  Datum datum = 0;
  block_->ToDatums(Stored(index), std::span<const uint64_t>(&code, 1), nullptr, code_buffer_,
                   &datum);
  return datum;
}

void Reader::DropNulls(uint32_t index, RowMask& rows) {
  if (column(index).null_count == 0 || Summary(index).null_count == 0) return;
  WithCodes(index, [&](const auto* codes) {
    const RowMask nulls = SelectCodes(codes, 0, 0);
    avq_mask_subtract(&rows, &nulls);
  });
}

}  // namespace avq
