#include "core/block/row_fetcher.h"

#include <utility>

#include "core/block/page_list.h"
#include "core/block/range_values.h"
#include "core/codec/string_codec.h"
#include "core/simd/kernels.h"

namespace avq {
namespace {

Datum Keep(const AvqColumnType& type, Datum datum, ValueArena& arena) {
  return type.by_value ? datum : arena.Add(BytesOfDatum(type, datum));
}

void FillWithNulls(const FetchTarget& target, uint32_t count) {
  for (size_t i = 0; i < count; ++i) {
    target.values[i * target.stride] = 0;
    target.nulls[i * target.stride] = true;
  }
}

}  // namespace

void RowFetcher::Attach(const AvqPages& pages) {
  bytes_.Attach(pages);
  head_ = bytes_.Get<BlockRecord>(0);
  head_.Check();
}

AvqPageLayout RowFetcher::Page(uint32_t page, std::span<uint16_t> room) {
  const PageListRecord& list = head_.pages;
  CheckIntact(page < list.page_count && list.rows.total == head_.row_count,
              "it lacks a page that the map gives it");
  const Extent rows = list.rows.Part(bytes_, list.page_count, page);
  const Extent gaps =
      list.gaps.total > 0 ? list.gaps.Part(bytes_, list.page_count, page) : Extent{0, 0};
  AvqPageLayout layout = LayoutOf(rows, gaps);
  CheckIntact(layout.item_count <= room.size(), "a page has too many rows");
  if (gaps.size() == 0) return layout;

  std::array<uint32_t, AVQ_MAX_PAGE_ITEMS> rows_before;
  std::array<uint32_t, AVQ_MAX_PAGE_ITEMS> targets;
  CheckIntact(list.gaps.total / AVQ_MAX_PAGE_ITEMS < list.page_count,
              "the pages have too many items");
  const uint32_t vectors = VectorCount(list.gaps.total);
  PagedSegment(bytes_, head_, list.gap_rows, vectors)
      .FetchInts(list.gaps.total, gaps, rows_before.data());
  PagedSegment(bytes_, head_, list.gap_targets, vectors)
      .FetchInts(list.gaps.total, gaps, targets.data());
  ItemWriter writer(rows, room.first(layout.item_count));
  for (uint32_t i = 0; i < gaps.size(); ++i) writer.AddGap(rows_before[i], targets[i]);
  layout.items = room.data();
  return layout;
}

Bytes RowFetcher::Fetch(const AvqFetchRequest& request) {
  rows_ = {request.first_row, request.first_row + request.row_count};
  CheckIntact(rows_.end <= head_.row_count, "it has fewer rows than its pages");
  CheckArgument(
      rows_.begin < rows_.end && rows_.begin / kVectorSize == (rows_.end - 1) / kVectorSize,
      "the rows to fetch are not in one vector of the block");
  // A few very long values should not keep their memory for good.
  constexpr size_t kMaxKeptBytes = size_t{512} * 1024;
  if (results_.memory() > kMaxKeptBytes) {
    results_ = {};
    strings_ = {};
    buffer_ = {};
    documents_ = {};
  }
  results_.Clear();
  lanes_.MoveTo(rows_, 2 * request.column_count > head_.column_count);
  FetchHeaders(request);
  for (uint32_t i = 0; i < request.column_count; ++i) {
    const AvqWantedColumn& wanted = request.columns[i];
    const FetchTarget target{results_, request.values + i, request.nulls + i, request.column_count};
    if (wanted.index >= head_.column_count) {
      FillWithNulls(target, rows_.size());
      continue;
    }
    const StoredColumn column = ColumnAt(wanted.index);
    CheckIntact(column.Matches(wanted.type, head_.row_count), "its columns are not the table's");
    FetchColumn(column, target);
  }
  return results_.bytes();
}

RowFetcher::StoredColumn RowFetcher::ColumnAt(uint32_t index) {
  AVQ_ASSERT(index < head_.stored_column_count());
  const auto record = bytes_.Get<ColumnRecord>(head_.ColumnOffset(index));
  StoredColumn column{record.Info(head_.row_count), record.details};
  if (column.form == ColumnForm::kDocument)
    bytes_.Get<DocumentRecord>(record.details).Describe(index, head_, column);
  return column;
}

void RowFetcher::FetchHeaders(const AvqFetchRequest& request) {
  const auto fetch = [&](uint32_t index, auto store) {
    const auto record = bytes_.Get<ColumnRecord>(head_.ColumnOffset(index));
    const uint32_t* offsets =
        record.max_offset == 0 ? nullptr : lanes_.Values(record.lanes[0], record.max_offset);
    for (uint32_t i = 0; i < rows_.size(); ++i)
      store(request.headers[i],
            static_cast<uint64_t>(record.base) + (offsets != nullptr ? offsets[i] : 0));
  };
  fetch(head_.column_count + 1, [&](AvqRowHeader& header, uint64_t count) {
    CheckIntact(count <= head_.column_count, "a row has more attributes than its block");
    header = {0, static_cast<uint16_t>(count)};
  });
  if (!request.wants_xmin) return;
  fetch(head_.column_count,
        [](AvqRowHeader& header, uint64_t xmin) { header.xmin = static_cast<uint32_t>(xmin); });
}

void RowFetcher::FetchColumn(const StoredColumn& column, const FetchTarget& target) {
  if (column.null_count == head_.row_count) {
    FillWithNulls(target, rows_.size());
  } else if (column.codes_give_values()) {
    FetchCoded(column, target);
  } else if (column.form == ColumnForm::kPlain) {
    FetchPlain(column, target);
  } else {
    FetchDocuments(column, target);
  }
}

void RowFetcher::FetchDocuments(const StoredColumn& column, const FetchTarget& target) {
  auto& [outline_bytes, arena, datums, parts, assembler] = documents_;
  const Bytes stored = bytes_.Read(column.details + sizeof(DocumentRecord),
                                   bytes_.Get<DocumentRecord>(column.details).outline_size);
  outline_bytes.assign(stored.data(), stored.data() + stored.size() + AVQ_READ_SLACK);
  const Outline outline(Bytes(outline_bytes).first(stored.size()), column.part_count);

  const uint32_t count = rows_.size();
  // Offset 0 is kept for NULL.
  arena.Clear();
  arena.Add(Bytes(outline_bytes).first(1));
  datums.resize(size_t{column.part_count} * count);
  parts.resize(column.part_count);
  std::array<bool, kVectorSize> nulls;
  for (uint32_t i = 0; i < column.part_count; ++i) {
    const StoredColumn part = ColumnAt(column.first_part + i);
    part.CheckAsPart();
    Datum* values = &datums[size_t{i} * count];
    FetchColumn(part, {arena, values, nulls.data(), 1});
    parts[i] = values;
  }
  for (Datum& datum : datums) datum = datum == 0 ? 0 : arena.AddressOf(datum);

  for (size_t i = 0; i < count; ++i) {
    const Datum document =
        assembler.AssembleOne(outline, parts, Assembler::Header::kAsStored, buffer_);
    target.nulls[i * target.stride] = document == 0;
    target.values[i * target.stride] =
        document == 0 ? 0 : Keep(column.type, document, target.arena);
    for (const Datum*& part : parts) ++part;
  }
}

void RowFetcher::FetchCoded(const StoredColumn& column, const FetchTarget& target) {
  const uint32_t count = rows_.size();
  std::array<uint64_t, kVectorSize> codes;
  std::copy_n(lanes_.Values(column.low_lane, column.max_code()), count, codes.begin());
  if (column.high_lane != kNoLane) {
    const uint32_t* high = lanes_.Values(column.high_lane, column.max_code() >> 32);
    for (uint32_t i = 0; i < count; ++i) {
      codes[i] |= uint64_t{high[i]} << 32;
      CheckIntact(codes[i] <= column.max_code(), "a code is out of range");
    }
  }
  if (column.form == ColumnForm::kRange) {
    const uint32_t* drops = column.scale_lane == kNoLane
                                ? nullptr
                                : lanes_.Values(column.scale_lane, column.range.scale);
    RangeToDatums(column, std::span<const uint64_t>(codes.data(), count), drops, buffer_,
                  datums_.data());
  }
  bool has_entries = false;
  const uint64_t first_entry = column.first_dictionary_code();
  for (size_t i = 0; i < count; ++i) {
    const bool is_null = codes[i] < column.first_code();
    const bool is_entry = codes[i] >= first_entry;
    has_entries |= is_entry;
    target.nulls[i * target.stride] = is_null;
    target.values[i * target.stride] =
        is_null || is_entry ? 0 : Keep(column.type, datums_[i], target.arena);
  }
  if (has_entries) FetchEntries(column, codes.data(), target);
}

// Rows with the same code mostly share one copy of its entry.
void RowFetcher::FetchEntries(const StoredColumn& column, const uint64_t* codes,
                              const FetchTarget& target) {
  constexpr uint32_t kRemembered = 32;
  std::array<uint16_t, kRemembered> last_row{};
  const uint64_t first_entry = column.first_dictionary_code();
  for (uint32_t i = 0; i < rows_.size(); ++i) {
    if (codes[i] < first_entry) continue;
    const auto entry = static_cast<uint32_t>(codes[i] - first_entry);
    const uint32_t earlier = std::exchange(last_row[entry % kRemembered], i);
    Datum& value = target.values[i * target.stride];
    if (earlier < i && codes[earlier] == codes[i]) {
      value = target.values[earlier * target.stride];
      continue;
    }
    const uint32_t vector = entry / kVectorSize;
    const Datum* found = FetchStrings(column, vector, VectorLength(column.dictionary_size, vector),
                                      {entry % kVectorSize, entry % kVectorSize + 1});
    value = Keep(column.type, *found, target.arena);
  }
}

// NULLs have no strings, so a row's string is found by counting the values before it.
void RowFetcher::FetchPlain(const StoredColumn& column, const FetchTarget& target) {
  const uint32_t vector = rows_.begin / kVectorSize;
  const uint32_t first = rows_.begin % kVectorSize;
  uint32_t count = VectorLength(head_.row_count, vector);
  Extent wanted{first, first + rows_.size()};
  IntVector present;
  if (column.null_count > 0) {
    const Ints codes = lanes_.WholeVector(column.low_lane, present);
    const auto count_above = ActiveKernels().count_above;
    wanted.begin = count_above(codes.first(first), 0);
    wanted.end = wanted.begin + count_above(codes.subspan(first, rows_.size()), 0);
    count = wanted.end + count_above(codes.subspan(first + rows_.size()), 0);
  }
  const Datum* next =
      wanted.size() > 0 ? FetchStrings(column, vector, count, wanted) : datums_.data();
  for (size_t i = 0; i < rows_.size(); ++i) {
    const bool is_null = column.null_count > 0 && present[first + i] == 0;
    target.nulls[i * target.stride] = is_null;
    target.values[i * target.stride] = is_null ? 0 : Keep(column.type, *next++, target.arena);
  }
}

const Datum* RowFetcher::FetchStrings(const StoredColumn& column, uint32_t vector, uint32_t count,
                                      Extent wanted) {
  const PagedSegment segment(bytes_, head_, column.details,
                             column.string_vector_count(head_.row_count));
  const StringCodec& codec = FindStringCodec(segment.codec());
  if (codec.fetch == nullptr) Fail(AVQ_CORRUPT, "a codec does not belong to the block's format");
  codec.fetch(segment.Header(), segment.Chunk(vector), count, wanted, strings_);
  AVQ_ASSERT(strings_.count() == wanted.size());
  RestoreValues(column.type, column.framing, strings_, {0, wanted.size()}, column.value_bytes,
                buffer_, datums_.data());
  return datums_.data();
}

}  // namespace avq
